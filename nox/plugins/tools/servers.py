"""The servers of a configuration, as namespaces. They need the extra `mcp`.

They share one event loop on a thread of its own. So any thread or loop may call them, any number of
calls may be in flight, and a server outlives each run.
"""

import asyncio
import atexit
import logging
import threading
from collections.abc import Callable, Container, Coroutine
from concurrent.futures import Future
from functools import partial
from importlib.util import find_spec
from typing import Any, NoReturn, TypeVar

from nox.plugins.tools.config import Config
from nox.plugins.tools.schemas import Tool
from nox.plugins.tools.spelling import namespace_names
from nox.plugins.tools.toolbox import Toolbox, ToolError

_LONGEST_START = 20.0
_THREAD = "nox-tools"
_Outcome = TypeVar("_Outcome")


class Servers:
    def __init__(
        self,
        config: Config,
        *,
        taken: Container[str] = (),
        allows_read_only: bool = False,
        max_time: float = 0,
    ) -> None:
        """Starts them all, without waiting. `taken` are the names of plugins."""
        if find_spec("mcp") is None:
            raise ValueError(
                "Tools need the `mcp` extra. In Nox's checkout, run `pip install '.[mcp]'`."
            )
        from nox.plugins.tools.connection import Connection

        self._config, self._allows_read_only = config, allows_read_only
        self._names = namespace_names(config.entries, taken)
        self._lock = threading.Lock()
        self._running: tuple[asyncio.AbstractEventLoop, threading.Thread] | None = None
        patience = min(max_time or _LONGEST_START, _LONGEST_START)
        self._connections = {
            name: Connection(entry, config.secrets, patience)
            for name, entry in config.entries.items()
        }
        self._started = {name: self._submit(self._start(name)) for name in config.entries}

    def toolboxes(self, is_needed: Callable[[str], bool] = lambda namespace: True) -> list[Toolbox]:
        """Waits for each whose namespace is needed. Another may be given without its tools."""
        return [
            started.result()
            if started.done() or is_needed(self._names[name])
            else self._toolbox(name, [])
            for name, started in self._started.items()
        ]

    def close(self) -> None:
        """End the servers. A later call of a tool starts its server again."""
        with self._lock:
            if self._running is None:
                return
            (loop, thread), self._running = self._running, None
            asyncio.run_coroutine_threadsafe(self._close_all(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            atexit.unregister(self.close)

    def __reduce__(self) -> NoReturn:
        raise TypeError("A runtime with `tools` cannot be sent to another process. Use threads.")

    async def _start(self, name: str) -> Toolbox:
        try:
            if problem := self._config.entries[name].problem:
                raise ToolError(f"{problem[0].upper()}{problem[1:]}.")
            return self._toolbox(name, await self._connections[name].tools())
        except ToolError as failure:
            return self._toolbox(name, [], f"The server `{name}` did not start. {failure}")

    def _toolbox(self, name: str, tools: list[Tool], problem: str | None = None) -> Toolbox:
        return Toolbox(
            name,
            tools,
            partial(self._call, name),
            namespace=self._names[name],
            allows_read_only=self._allows_read_only,
            protections=self._config.protections,
            problem=problem,
        )

    def _call(self, server: str, tool: str, arguments: dict[str, Any]) -> Future[object]:
        return self._submit(self._connections[server].call(tool, arguments))

    def _submit(self, work: Coroutine[Any, Any, _Outcome]) -> Future[_Outcome]:
        with self._lock:
            if self._running is None:
                _keep_out_of_logs()
                loop = asyncio.new_event_loop()
                thread = threading.Thread(target=_serve, args=(loop,), name=_THREAD, daemon=True)
                thread.start()
                self._running = loop, thread
                atexit.register(self.close)
            return asyncio.run_coroutine_threadsafe(work, self._running[0])

    async def _close_all(self) -> None:
        await asyncio.gather(*(each.close() for each in self._connections.values()))


def _serve(loop: asyncio.AbstractEventLoop) -> None:
    with asyncio.Runner(loop_factory=lambda: loop):
        loop.run_forever()


def _keep_out_of_logs() -> None:
    """The SDK logs URLs, and what it cannot parse. Only the records of our thread are dropped."""
    lazily_made = (f"httpcore2.{part}" for part in ("connection", "http11", "http2", "proxy"))
    for name in [*logging.root.manager.loggerDict, *lazily_made]:
        if name.partition(".")[0] in ("mcp", "client", "httpx2", "httpcore2", "asyncio"):
            logging.getLogger(name).addFilter(_is_of_another_thread)


def _is_of_another_thread(record: logging.LogRecord) -> bool:
    return threading.current_thread().name != _THREAD
