"""One launched script: moves it on a thread of its own, and tells the client what happens."""

from collections.abc import Callable
from threading import Thread

from nox.dap.connection import Connection, Message
from nox.dap.views import Views
from nox.debug import Breakpoint, Debugger, Reason, Stop
from nox.host.results import Result, ScriptError
from nox.syntax.visible import visible

THREAD = 1
_REASONS = {
    Reason.ERROR: "exception",
    Reason.STUCK: "pause",
    Reason.WATCHPOINT: "data breakpoint",
    Reason.ORIGIN: "goto",
}


class Session:
    def __init__(
        self,
        connection: Connection,
        debugger: Debugger,
        client: Message,
        conclude: Callable[[Result], int],
    ) -> None:
        """`conclude` prints how a run has ended, and gives its exit code."""
        self.debugger = debugger
        self.views = Views(debugger, client)
        debugger.on_log = self._log
        self.is_running = False
        self.stops_on_error = True
        self.error: ScriptError | None = None  # That it is stopped at.
        self._connection = connection
        self._client = client
        self._conclude = conclude
        self._worker: Thread | None = None
        self._is_over = False

    def begin(self, *, stops_on_entry: bool) -> Stop:
        stop = self.debugger.start()
        if stop.reason is not Reason.ENTRY or stops_on_entry:
            return stop
        if self.debugger.breakpoint_here():
            return Stop(Reason.BREAKPOINT)
        return self.debugger.resume()

    def move(self, command: Callable[[], Stop]) -> None:
        self.views.forget()
        self.debugger.forget_pause()  # One that came just as the last command ended.
        self.is_running = True
        self._worker = Thread(target=lambda: self._report(command()), daemon=True)
        self._worker.start()

    def cancel(self) -> None:
        self._is_over = True
        self.debugger.cancel()

    def wait(self) -> bool:
        """After `cancel`, so that a write under way is finished or undone. False if it is stuck."""
        if self._worker:
            self._worker.join(timeout=5)
        return not (self._worker and self._worker.is_alive())

    def say(self, text: str, **place: object) -> None:
        shown = visible(text.replace("\r\n", "\n"), keep_layout=True)
        self._connection.event("output", category="console", output=shown + "\n", **place)

    def note_change(self) -> None:
        self.say("The run has been changed, and has a new future from here.")
        if self._client.get("supportsInvalidatedEvent"):
            self._connection.event("invalidated", areas=["variables"])

    def _log(self, logpoint: Breakpoint, text: str, is_past: bool) -> None:
        place = self.views.named(logpoint.source), self.views.client_line(logpoint.line)
        self.say("(earlier) " * is_past + text, source=place[0], line=place[1])

    def _report(self, stop: Stop) -> None:
        was_at_error, self.error = self.error, stop.result.error if stop.result else None
        is_inspectable = self.error and self.stops_on_error and self.debugger.depth
        if self._is_over:
            return
        if stop.result and (was_at_error or not is_inspectable):
            self._connection.event("exited", exitCode=self._conclude(stop.result))
            self._connection.event("terminated")
            return
        if stop.reason in (Reason.WATCHPOINT, Reason.ORIGIN):
            self.say(stop.message)
        elif stop.message:
            self._connection.event(
                "output", category="important", output=visible(stop.message) + "\n"
            )
        details = {"text": self.error.type} if self.error else {}
        details |= {"description": visible(stop.message)} if stop.message else {}
        self.is_running = False
        self._connection.event(
            "stopped",
            reason=_REASONS.get(stop.reason, str(stop.reason)),
            threadId=THREAD,
            allThreadsStopped=True,
            **details,
        )
