"""Answers each request of the protocol."""

import os
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from nox.dap import console
from nox.dap.breakpoints import ClientBreakpoints
from nox.dap.connection import Connection, Message, Refusal
from nox.dap.paths import own_path
from nox.dap.questions import Questions
from nox.dap.session import THREAD, Session
from nox.debug import CannotReload, Debugger, EvaluationError, Item, Stop, Subject
from nox.host.results import Result
from nox.library.types import VOID
from nox.syntax.visible import visible

_UNCAUGHT = {"filter": "uncaught", "label": "Uncaught errors", "default": True}
_CAPABILITIES = {
    "supportsConfigurationDoneRequest": True,
    "supportsConditionalBreakpoints": True,
    "supportsHitConditionalBreakpoints": True,
    "supportsLogPoints": True,
    "supportsDataBreakpoints": True,
    "supportsSetVariable": True,
    "supportsSetExpression": True,
    "supportsCompletionsRequest": True,
    "completionTriggerCharacters": [".", ":"],
    "supportsRestartRequest": True,
    "supportsEvaluateForHovers": True,
    "supportsExceptionInfoRequest": True,
    "supportsStepBack": True,
    "supportsSteppingGranularity": True,
    "supportsDelayedStackTraceLoading": True,
    "exceptionBreakpointFilters": [_UNCAUGHT],
}
_ONCE_ONLY = ("initialize", "launch", "configurationDone")
_PATHS = ("program", "cwd", "replay", "record")
_OF_THE_RUN = (*_PATHS, "args", "flags", "test")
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
    conclude: Callable[[Result], int]  # Prints how the run has ended, and gives its exit code.
    leave: Callable[[], object]  # Once the client has gone, and the run stands still.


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
        self._current: Launched
        self._breakpoints = ClientBreakpoints(are_ignored=False)
        self._folder = os.getcwd()  # A launch may change it.
        self._afterwards: Callable[[], object] | None = None  # What must follow the response.
        self._handlers: dict[str, Callable[[Message], Message | None]] = {
            "initialize": self._initialize,
            "launch": self._start,
            "setBreakpoints": self._set_breakpoints,
            "restart": self._restart,
            "dataBreakpointInfo": self._data_breakpoint_info,
            "setDataBreakpoints": self._set_data_breakpoints,
            "setVariable": self._assign,
            "setExpression": self._assign,
            "completions": self._completions,
            "nox/origin": self._origin,
            "nox/timeline": self._timeline,
            "nox/goTo": self._go_to,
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
            "disconnect": lambda _: self._leave(),
            **{name: partial(self._move, commands) for name, commands in _MOVES.items()},
        }

    def serve(self) -> None:
        try:
            for request in self._connection.requests():
                self._answer(request)
                if request.get("command") == "disconnect":
                    break
        finally:
            self._leave()

    def _leave(self) -> None:
        session, self._session = self._session, None
        if session:
            session.cancel()
        self._questions.close()
        if session and session.wait():
            self._current.leave()

    def _answer(self, request: Message) -> None:
        name, self._afterwards = str(request.get("command")), None
        try:
            if name not in self._handlers:
                raise Refusal(f"Nox's debug adapter has no request `{name}`.")
            if name in self._met and name in _ONCE_ONLY:
                raise Refusal(f"`{name}` may be sent only once.")
            self._connection.respond(request, self._handlers[name](request.get("arguments") or {}))
            self._met.add(name)
        except (Refusal, EvaluationError, CannotReload) as refusal:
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
        self._launch = self._with_own_paths(launch)
        self._questions = Questions(self._connection, can_ask=launch.get("canAsk") is True)
        self._breakpoints = ClientBreakpoints(are_ignored=bool(launch.get("noDebug")))
        self._open(self._launcher(self._launch, self._questions))
        # Only now can a breakpoint be placed.
        self._afterwards = partial(self._connection.event, "initialized")

    def _with_own_paths(self, launch: Message) -> Message:
        names = [name for name in _PATHS if isinstance(launch.get(name), str)]
        own = launch | {name: own_path(self._client, launch[name]) for name in names}
        return own | {"cwd": os.path.join(self._folder, own.get("cwd") or "")}

    def _open(self, launched: Launched) -> Session:
        earlier, self._current = self._session, launched
        self._session = Session(
            self._connection, launched.debugger, self._client, launched.conclude
        )
        is_debugging = not self._launch.get("noDebug")
        self._session.stops_on_error = earlier.stops_on_error if earlier else is_debugging
        return self._session

    def _restart(self, given: Message) -> None:
        """If the files no longer compile it is refused, and the run stays as it is."""
        session, launched = self._launched(), self._current
        launch = self._with_own_paths(given["arguments"]) if "arguments" in given else self._launch
        reuses = bool(given.get("reuseAnswers", launch.get("reuseAnswers")))
        if any(launch.get(name) != self._launch.get(name) for name in _OF_THE_RUN):
            launched, reuses = self._launcher(launch, self._questions), False
        subject = launched.debugger.reloaded()
        session.cancel()
        self._questions.abandon(forgets=not reuses)
        if not session.wait():
            raise Refusal("The script is held up in a call that cannot be ended.")
        self._launch = launch
        self._afterwards = partial(self._run_again, launched, subject, reuses)

    def _run_again(self, launched: Launched, subject: Subject, reuses: bool) -> None:
        debugger = launched.debugger
        debugger.breakpoints.remove(*debugger.breakpoints)
        debugger.watchpoints.remove(*debugger.watchpoints)
        notes = debugger.begin_again(subject, reuses=reuses)
        session = self._open(launched)
        for note in notes:
            session.say(note)
        for placed in self._breakpoints.set_again(session):
            self._connection.event("breakpoint", reason="changed", breakpoint=placed)
        self._go_on(partial(session.begin, stops_on_entry=self._stops_on_entry))

    def _go_on(self, command: Callable[[], Stop]) -> None:
        """For a move that the client does not expect of its request."""
        self._connection.event("continued", threadId=THREAD, allThreadsContinued=True)
        self._launched().error = None  # Or else coming back to it would end the run.
        self._launched().move(command)

    @property
    def _stops_on_entry(self) -> bool:
        return bool(self._launch.get("stopOnEntry")) and not self._launch.get("noDebug")

    def _set_breakpoints(self, given: Message) -> Message:
        session = self._launched()
        wanted = given.get("breakpoints") or [{"line": line} for line in given.get("lines", ())]
        placed = self._breakpoints.set(session, given["source"].get("path") or "", wanted)
        is_behind = any(e.needs_past and not e.is_caught_up for e in session.debugger.breakpoints)
        if is_behind and "configurationDone" in self._met and not session.is_running:
            self._afterwards = session.debugger.catch_up
        return {"breakpoints": placed}

    def _data_breakpoint_info(self, given: Message) -> Message:
        try:
            return self._breakpoints.offer(self._stopped(), self._item(given, "name")[0])
        except (Refusal, EvaluationError) as why_not:
            return {"dataId": None, "description": visible(str(why_not))}

    def _set_data_breakpoints(self, given: Message) -> Message:
        return {"breakpoints": self._breakpoints.set_data(self._launched(), given["breakpoints"])}

    def _item(self, given: Message, expression: str = "expression") -> tuple[Item, int]:
        """By its container's reference and its name, or as an expression. With its frame's id."""
        session, frame_id = self._stopped(), given.get("frameId") or 1
        if reference := given.get("variablesReference"):
            return session.views.item(reference, given["name"])
        return session.debugger.evaluate(given[expression], session.views.frame(frame_id)), frame_id

    def _assign(self, given: Message) -> Message:
        item, frame_id = self._item(given)
        return console.assign(self._stopped(), item, given["value"], frame_id)

    def _origin(self, given: Message) -> None:
        is_named = given.get("variablesReference") or given.get("expression")
        item = self._item(given)[0] if is_named else None
        self._afterwards = partial(self._go_on, console.origin(self._stopped(), item))

    def _timeline(self, given: Message) -> Message:
        start, count = _page(given, "start", "count")
        return console.timeline(self._stopped(), start, count or console.MOST_MARKS)

    def _go_to(self, given: Message) -> None:
        debugger, count = self._stopped().debugger, int(given["instructions"])
        mark = debugger.marks().chief(count, count + 1)
        move = partial(debugger.go_to_mark, mark) if mark else partial(debugger.go_to, count)
        self._afterwards = partial(self._go_on, move)

    def _completions(self, given: Message) -> Message:
        session = self._stopped()
        frame = session.views.frame(given.get("frameId") or 1)
        return {"targets": console.completions(session, given, frame)}

    def _set_exception_breakpoints(self, given: Message) -> None:
        is_wanted = _UNCAUGHT["filter"] in given["filters"]
        self._launched().stops_on_error = is_wanted and not self._launch.get("noDebug")

    def _begin(self, _: Message) -> None:
        session = self._stopped()
        begin = partial(session.begin, stops_on_entry=self._stops_on_entry)
        self._afterwards = partial(session.move, begin)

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
        return {"scopes": self._stopped().views.scopes(given["frameId"])}

    def _variables(self, given: Message) -> Message:
        views, reference = self._stopped().views, given["variablesReference"]
        start, count = _page(given, "start", "count")
        return {"variables": views.variables(reference, start, count, given.get("filter"))}

    def _evaluate(self, given: Message) -> Message:
        session, text, frame_id = self._stopped(), given["expression"], given.get("frameId") or 1
        if given.get("context") != "repl":
            item = self._item(given)[0]
        elif text.lstrip().startswith(":"):
            return {"result": self._obey(text, frame_id), "variablesReference": 0}
        else:
            item = console.execute(session, text, session.views.frame(frame_id))
        is_silent = item.type is VOID and given.get("context") == "repl"
        return {"result": "" if is_silent else item.text, **session.views.value(item, frame_id)}

    def _obey(self, text: str, frame_id: int) -> str:
        """A command of the debug console's, which any client therefore has."""
        match text.split(maxsplit=1):
            case [":origin", *expression]:
                self._origin({"expression": "".join(expression), "frameId": frame_id})
            case [":goto", number] if number.strip().isdecimal():
                self._go_to({"instructions": number})
            case [":restart"]:
                self._restart({"reuseAnswers": True})
            case [":timeline"]:
                return console.timeline_text(self._stopped())
            case _:
                listed = (f"{name} {does}" for name, does in console.COMMANDS.items())
                raise Refusal("\n".join(["The commands are:", *listed]))
        return ""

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
