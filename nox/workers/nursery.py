"""The host's hold on the process that makes and ends its workers.

The command line starts one before it imports anything else, so this file must stay light.
"""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import _socket
import os
import sys
from _struct import Struct, error  # type: ignore[attr-defined]
from _thread import RLock
from _weakref import ref
from itertools import count

from nox.edition import IS_STANDALONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

ORDER = Struct("=cQq")  # What to do, the worker's number, and an amount.
ANSWER = Struct("=q")
FORK, LIMIT, END, AUTOPSY, QUIT = b"F", b"L", b"E", b"A", b"Q"
QUIETLY = getattr(_socket, "MSG_NOSIGNAL", 0)  # A C host may not be ignoring SIGPIPE.

_START = (
    "import gc, sys; gc.disable(); sys.path += sys.argv[2:];"
    " from nox.quick_imports import shorten_imports; shorten_imports();"
    " from nox.workers.parent import main; main()"
)
_NEEDED_TO_START = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "SYSTEMROOT", "NOX_PURE")
_PATIENCE = 30.0  # Seconds.
_CAN_FORK = hasattr(os, "fork")

_starting = RLock()
_shared: ref[Nursery] | None = None


class Socket(_socket.socket):
    """Closed without a warning when it is dropped, since a runtime need not be closed."""

    def __del__(self) -> None:
        self.close()


def shared_nursery() -> Nursery:
    """One serves every runtime of a process, and ends when the last lets go. Raises `OSError`."""
    global _shared
    with _starting:
        nursery = _shared and _shared()
        if not nursery or not nursery.is_usable():
            nursery = _Forking() if _CAN_FORK else _Spawning()
            _shared = ref(nursery)
        return nursery


class Nursery:
    """Workers go by number, since a process ID can come to mean another process."""

    def is_usable(self) -> bool:
        return True

    def new_worker(self, memory: int) -> tuple[int, Socket]:
        """Its number and its socket, at once. `memory` is how much it may grow; 0 is no limit."""
        raise NotImplementedError

    def limit_memory(self, number: int, memory: int) -> None:
        pass

    def end(self, number: int, *, wants_status: bool = False) -> int | None:
        """The status is its exit code, or the number of its signal negated."""
        raise NotImplementedError


class _Forking(Nursery):
    _pid = 0

    def __init__(self) -> None:
        self._numbers = count(1)
        self._lock = RLock()
        self._host = os.getpid()
        self._has_workers = False
        self._socket, theirs = _pair()
        actions: list[tuple[Any, ...]] = [(os.POSIX_SPAWN_DUP2, theirs.fileno(), 0)]
        actions += [(os.POSIX_SPAWN_OPEN, each, os.devnull, os.O_WRONLY, 0) for each in (1, 2)]
        command = _command("nursery")
        # In a group of its own, so that Ctrl-C reaches a worker only as the cancel of its run.
        self._pid = os.posix_spawn(
            command[0],
            command,
            _environment(),
            file_actions=actions,
            setpgroup=0,
            setsigmask=(),
            setsigdef=(_signal.SIGCHLD,),  # Where that is ignored, it could not wait for a worker.
        )

    def is_usable(self) -> bool:
        """Not once it has died, nor in a fork of its host."""
        with self._lock:
            try:
                self._socket.recv(1, _socket.MSG_DONTWAIT)
            except OSError as problem:
                return isinstance(problem, BlockingIOError) and self._host == os.getpid()
        return False

    def new_worker(self, memory: int) -> tuple[int, Socket]:
        number, (ours, theirs) = next(self._numbers), _pair()
        handed = (_socket.SOL_SOCKET, _socket.SCM_RIGHTS, Struct("i").pack(theirs.fileno()))
        with self._lock:
            self._has_workers = True
            self._socket.sendmsg([ORDER.pack(FORK, number, memory)], [handed], QUIETLY)
        theirs.close()
        return number, ours

    def limit_memory(self, number: int, memory: int) -> None:
        self._order(LIMIT, number, memory)

    def end(self, number: int, *, wants_status: bool = False) -> int | None:
        return self._order(AUTOPSY if wants_status else END, number)

    def _order(self, kind: bytes, number: int = 0, amount: int = 0) -> int | None:
        """If the nursery has died, so have its workers, and their runs will notice."""
        if self._host != os.getpid():
            return None
        try:
            with self._lock:
                self._socket.sendall(ORDER.pack(kind, number, amount), QUIETLY)
                return self._answer() if kind in (LIMIT, AUTOPSY) else None
        except (OSError, error):
            return None

    def _answer(self) -> int:
        self._socket.settimeout(_PATIENCE)
        try:
            return int(ANSWER.unpack(self._socket.recv(ANSWER.size))[0])
        finally:
            self._socket.settimeout(None)

    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        if is_exiting() or not self._pid or self._host != os.getpid():
            return  # At exit, the closing of the socket ends it.
        try:
            if self._has_workers:
                self._order(QUIT)
            elif self.is_usable():
                os.kill(self._pid, _signal.SIGKILL)
            os.waitpid(self._pid, 0)
        except OSError:
            pass


class _Spawning(Nursery):
    """Where there is no `fork`, each worker is a new Python."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self._workers: dict[int, Any] = {}

    def new_worker(self, memory: int) -> tuple[int, Socket]:
        import socket
        import subprocess

        ours, theirs = socket.socketpair()
        is_windows = sys.platform == "win32"
        with ours, theirs:
            worker = subprocess.Popen(
                _command("worker"),
                env=_environment(),
                stdin=subprocess.PIPE if is_windows else theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=not is_windows,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            if worker.stdin:
                with worker.stdin:
                    worker.stdin.write(getattr(theirs, "share")(worker.pid))  # noqa: B009
            self._workers[number := next(self._numbers)] = worker
            return number, Socket(fileno=ours.detach())

    def end(self, number: int, *, wants_status: bool = False) -> int | None:
        if worker := self._workers.pop(number, None):
            worker.kill()
            return int(worker.wait())
        return None


def _pair() -> tuple[Socket, Socket]:
    ours, theirs = (Socket(fileno=each.detach()) for each in _socket.socketpair())
    return ours, theirs


def _command(role: str) -> list[str]:
    """It finds Nox and its libraries where the host does, and runs no `site` or `.pth` file."""
    if not sys.executable:
        raise OSError(0, "this host has no `sys.executable`")
    if IS_STANDALONE:
        return [sys.executable, f"--helper={role}"]
    own_folder = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    folders = [own_folder, *filter(os.path.isabs, map(str, sys.path))]
    options = "-ISB" if sys.dont_write_bytecode else "-IS"
    return [sys.executable, options, "-Xutf8", "-c", _START, role, *folders]


def _environment() -> dict[str, str]:
    return {name: os.environ[name] for name in _NEEDED_TO_START if name in os.environ}
