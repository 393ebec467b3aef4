"""Answers each request of the protocol."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from nox.dap.connection import Connection, Message, Refusal
from nox.dap.paths import own_path
from nox.dap.questions import Questions
from nox.dap.session import THREAD, Session
from nox.debug import Breakpoint, Debugger, EvaluationError, Stop
from nox.host.results import Result
from nox.syntax.source import Source
from nox.syntax.visible import visible

_UNCAUGHT = {"filter": "uncaught", "label": "Uncaught errors", "default": True}
_CAPABILITIES = {
    "supportsConfigurationDoneRequest": True,
    "supportsConditionalBreakpoints": True,
    "supportsEvaluateForHovers": True,
    "supportsExceptionInfoRequest": True,
    "supportsStepBack": True,
    "supportsSteppingGranularity": True,
    "supportsDelayedStackTraceLoading": True,
    "exceptionBreakpointFilters": [_UNCAUGHT],
}
_ONCE_ONLY = ("initialize", "launch", "configurationDone")
# For each request that moves the script: its command, and the one for a single instruction.
_MOVES: dict[str, tuple[Callable[[Debugger], Stop], ...]] = {
    "continue": (Debugger.resume,),
    "next": (Debugger.step_over, Debugger.step_instruction),
    "stepIn": (Debugger.step_into, Debugger.step_instruction),
    "stepOut": (Debugger.step_out,),
    "stepBack": (Debugger.step_back, Debugger.step_back_instruction),
    "reverseContinue": (Debugger.resume_backwards,),
}


class Launched(NamedTuple):
    debugger: Debugger
    conclude: Callable[[Result], int]


class Adapter:
    def __init__(
        self, connection: Connection, launcher: Callable[[Message, Questions], Launched]
    ) -> None:
        """`launcher` is given the arguments of `launch`, and may raise `Refusal`."""
        self._connection = connection
        self._launcher = launcher
        self._client: Message = {}
        self._met: set[str] = set()  # The names of the requests that have succeeded.
        self._launch: Message = {}
        self._questions = Questions(connection, can_ask=False)
        self._session: Session | None = None
        self._afterwards: Callable[[], object] | None = None  # What must follow the response.
        self._handlers: dict[str, Callable[[Message], Message | None]] = {
            "initialize": self._initialize,
            "launch": self._start,
            "setBreakpoints": self._set_breakpoints,
            "setExceptionBreakpoints": self._set_exception_breakpoints,
            "configurationDone": self._begin,
            "threads": lambda _: {"threads": [{"id": THREAD, "name": "main"}]},
            "stackTrace": self._stack_trace,
            "scopes": self._scopes,
            "variables": self._variables,
            "evaluate": self._evaluate,
            "exceptionInfo": self._exception_info,
            "pause": self._pause,
            "nox/answer": lambda given: self._questions.answer(given["id"], given["key"]),
            "disconnect": lambda _: None,
            **{name: partial(self._move, commands) for name, commands in _MOVES.items()},
        }

    def serve(self) -> None:
        try:
            for request in self._connection.requests():
                self._answer(request)
                if request.get("command") == "disconnect":
                    break
        finally:
            self._questions.close()
            if self._session:
                self._session.end()

    def _answer(self, request: Message) -> None:
        name, self._afterwards = str(request.get("command")), None
        try:
            if name not in self._handlers:
                raise Refusal(f"Nox's debug adapter has no request `{name}`.")
            if name in self._met and name in _ONCE_ONLY:
                raise Refusal(f"`{name}` may be sent only once.")
            self._connection.respond(request, self._handlers[name](request.get("arguments") or {}))
            self._met.add(name)
        except (Refusal, EvaluationError) as refusal:
            self._connection.refuse(request, visible(str(refusal), keep_layout=True))
        except (LookupError, TypeError, ValueError, AttributeError) as problem:
            self._connection.refuse(request, f"The arguments of `{name}` are wrong: {problem!r}.")
        if self._afterwards:
            self._afterwards()

    def _launched(self) -> Session:
        if self._session is None:
            raise Refusal("No script has been launched.")
        return self._session

    def _stopped(self) -> Session:
        if self._launched().is_running:
            raise Refusal("The script is not stopped.")
        return self._launched()

    def _initialize(self, client: Message) -> Message:
        self._client = client
        return _CAPABILITIES

    def _start(self, launch: Message) -> None:
        for name in ("program", "cwd"):
            if isinstance(launch.get(name), str):
                launch[name] = own_path(self._client, launch[name])
        self._launch = launch
        self._questions = Questions(self._connection, can_ask=launch.get("canAsk") is True)
        debugger, conclude = self._launcher(launch, self._questions)
        self._session = Session(self._connection, debugger, self._client, conclude)
        self._session.stops_on_error = not launch.get("noDebug")
        # Only now can a breakpoint be placed.
        self._afterwards = partial(self._connection.event, "initialized")

    def _set_breakpoints(self, given: Message) -> Message:
        session = self._launched()
        source = session.views.source_at(given["source"].get("path") or "")
        if source:
            session.debugger.breakpoints.remove(*session.debugger.breakpoints.of(source).values())
        wanted = given.get("breakpoints") or [{"line": line} for line in given.get("lines", ())]
        return {"breakpoints": [self._breakpoint(session, source, each) for each in wanted]}

    def _breakpoint(self, session: Session, source: Source | None, wanted: Message) -> Message:
        added: Breakpoint | None = None
        why_not = "There is no code here." if source else "The script does not import this file."
        try:
            if source and not self._launch.get("noDebug"):
                line = session.views.own_line(wanted["line"])
                added = session.debugger.breakpoints.add(source, line, wanted.get("condition"))
        except EvaluationError as problem:
            why_not = visible(str(problem))
        if added is None:
            return {"verified": False, "message": why_not}
        return {"verified": True, "line": session.views.client_line(added.line)}

    def _set_exception_breakpoints(self, given: Message) -> None:
        is_wanted = _UNCAUGHT["filter"] in given["filters"]
        self._launched().stops_on_error = is_wanted and not self._launch.get("noDebug")

    def _begin(self, _: Message) -> None:
        session = self._stopped()
        stops = bool(self._launch.get("stopOnEntry")) and not self._launch.get("noDebug")
        self._afterwards = partial(session.move, partial(session.begin, stops_on_entry=stops))

    def _move(self, commands: tuple[Callable[[Debugger], Stop], ...], given: Message) -> Message:
        session = self._stopped()
        command = commands[-1 if given.get("granularity") == "instruction" else 0]
        self._afterwards = partial(session.move, partial(command, session.debugger))
        return {"allThreadsContinued": True}

    def _pause(self, _: Message) -> None:
        if self._launched().is_running:
            self._afterwards = self._launched().debugger.pause

    def _stack_trace(self, given: Message) -> Message:
        return self._stopped().views.frames(*_page(given, "startFrame", "levels"))

    def _scopes(self, given: Message) -> Message:
        views = self._stopped().views
        return {"scopes": views.scopes(views.frame(given["frameId"]))}

    def _variables(self, given: Message) -> Message:
        views, reference = self._stopped().views, given["variablesReference"]
        start, count = _page(given, "start", "count")
        return {"variables": views.variables(reference, start, count, given.get("filter"))}

    def _evaluate(self, given: Message) -> Message:
        session = self._stopped()
        frame = session.views.frame(given.get("frameId") or 1)
        item = session.debugger.evaluate(given["expression"], frame)
        return {"result": item.text, **session.views.value(item)}

    def _exception_info(self, _: Message) -> Message:
        error = self._stopped().error
        if error is None:
            raise Refusal("The script has not stopped at an error.")
        text = visible(f"{error.message} {error.suggestion or ''}".strip(), keep_layout=True)
        return {"exceptionId": error.type, "description": text, "breakMode": "unhandled"}


def _page(given: Message, start: str, count: str) -> tuple[int, int]:
    page = given.get(start) or 0, given.get(count) or 0
    if min(page) < 0:
        raise Refusal(f"`{start}` and `{count}` cannot be negative.")
    return page
