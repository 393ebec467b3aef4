"""Evaluates one input at a time, and says what came of it."""

import shutil
from collections.abc import Callable, Mapping

from nox.analysis.model import Definition, Function, Struct, Variable
from nox.analysis.spelling import spelled
from nox.engine.arguments import is_required
from nox.engine.program import CompileError
from nox.engine.session.definitions import Change
from nox.engine.session.workbench import Workbench
from nox.host.blocking import drive
from nox.host.context import NOBODY
from nox.host.results import Result, Usage, not_started
from nox.library.types import BOOLEAN, Type, Value
from nox.repl import colours, mains
from nox.repl.debugging import Rerun
from nox.repl.front import Front, Misuse
from nox.repl.pretty import pretty
from nox.repl.tables import is_tabular, table
from nox.syntax.diagnostics import shorten
from nox.syntax.tokens import VAR
from nox.syntax.visible import visible
from nox.vm.limits import Limits

Arguments = Mapping[str, object] | None  # For an input's `main`, which is run only with some.

_MOST_NAMES = 20


class Shell:
    def __init__(self, front: Front) -> None:
        self.front = front
        self.sandbox = front.new_sandbox()
        self.usage: Usage | None = None  # Of the last evaluation.
        self.main: Function | None = None  # The latest that was loaded or typed.
        self.last_input = ""  # That was no command.
        self.remember: Callable[[str], None] = lambda text: None  # Adds an input to the history.
        self.last_failure: Rerun | None = None
        self.is_over = False

    @property
    def workbench(self) -> Workbench:
        assert isinstance(self.sandbox.engine, Workbench), "the REPL's engine is in this process"
        return self.sandbox.engine

    def reset_limits(self, limits: Limits) -> None:
        drive(self.sandbox.reset_limits(limits), NOBODY)

    def reset(self) -> None:
        self.sandbox = self.front.new_sandbox()
        self.usage = self.main = self.last_failure = None

    def evaluate_text(self, text: str) -> Result:
        """An input that is no command."""
        prepared = self.prepare(text)
        return self.evaluate(*prepared) if isinstance(prepared, tuple) else prepared

    def prepare(self, text: str) -> tuple[Change, Arguments] | Result:
        """What to run, or else the failure of working out the arguments in `main(…)`."""
        call = mains.call_in(text)
        if call is None:
            change = self.workbench.check(text)
            main = change.checked.main
            return change, {} if main and not any(map(is_required, main.parameters)) else None
        if self.main is None:
            raise Misuse("There is no `main` to run.", "Write one, or `:load` a file that has one.")
        given = self._run(mains.arguments_for(self.workbench, self.main, text, call), None)
        if not given.ok or given.tripped:
            return given
        assert isinstance(given.data, dict)
        return mains.again(self.workbench, self.main), given.data

    def evaluate(self, change: Change, arguments: Arguments) -> Result:
        main, front = change.checked.main, self.front
        result = self._run(change, arguments)
        if result.error:
            return result
        for remark in _consequences(change):
            front.note(remark)
        if main and arguments is None:
            call = ", ".join(each.name for each in main.parameters if is_required(each))
            front.note(f"`main` is not run yet. To run it, write `main({call})`.")
        if result.tripped:
            front.note(f"The input handled a {result.tripped}, which ended it early.")
        if self.workbench.echo:
            self._echo(*self.workbench.echo)
        if result.value is not None:
            self.say(result.value)
        return result

    def _run(self, change: Change, arguments: Arguments) -> Result:
        front = self.front
        self.reset_limits(self.sandbox.settings.limits)
        try:
            self.workbench.install(change)
        except CompileError as problem:
            front.show_diagnostics(problem.diagnostics)
            return not_started(problem)
        # Any input may fail, and `:debug` must then be able to run it again.
        rerun = Rerun(self.sandbox, change, arguments) if front.has_terminal else None
        if rerun:
            self.sandbox.record()
        result = front.perform(self.sandbox, self.sandbox.evaluate(None, arguments))
        front.show_diagnostics(change.diagnostics)
        self.usage = result.usage
        if result.error:
            front.show_error(result.error)
            if rerun and result.usage.instructions:
                rerun.note_failure(result)
                self.last_failure = rerun
        if result.ok or not change.checked.defined:
            self.main = change.checked.main or self.main
        return result

    def is_condition(self, code: str) -> bool:
        echo = self.workbench.check(code).checked.echo
        return echo is not None and echo.type.plain is BOOLEAN

    def typed(self, type_: Type) -> str:
        """As it must be written in the next input."""
        return shorten(spelled(type_, self.workbench.names) or f"{VAR} /* {type_} */")

    def say(self, text: str) -> None:
        self.front.out(visible(text, keep_layout=True) + "\n")

    def say_code(self, code: str) -> None:
        self.front.out(self._painted(code) + "\n")

    def _painted(self, code: str) -> str:
        code = visible(code, keep_layout=True)
        return colours.painted(code) if self.front.has_colour else code

    def _echo(self, type_: Type, value: Value) -> None:
        suffix, width = f" : {self.typed(type_)}", shutil.get_terminal_size().columns - 1
        if self.front.has_terminal and is_tabular(value):  # A pipe may lead to a program.
            lines = table(value, width, self._painted)
            self.front.out("\n".join(lines) + self._painted(suffix) + "\n")
        else:
            self.say_code(pretty(value, width - len(suffix)) + suffix)


def _consequences(change: Change) -> list[str]:
    """What became of the dependants, unless all that changed is a body or a value."""
    current = change.checked.names
    shapes = {(type(each), each.name): _shape(each) for each in change.checked.defined}
    changed = [old for old in change.replaced if shapes.get((type(old), old.name)) != _shape(old)]
    kept = [each for each in change.checked.renewed.values() if each in current]
    remarks = [f"Dropped `{shorten(old.name)}`: {why}" for old, why in change.dropped.items()]
    if kept and (changed or remarks):
        cause = f" with the new {_listed(changed)}" if changed else ""
        remarks.insert(0, f"Kept {_listed(kept)}{cause}.")
    return remarks


def _shape(definition: Definition) -> object:
    match definition:
        case Function():
            taken = [(str(each.type), is_required(each)) for each in definition.parameters]
            return str(definition.result), taken
        case Struct():
            return {name: str(field.type) for name, field in definition.fields.items()}
        case Variable():
            return str(definition.type)
    return getattr(definition, "target", None)


def _listed(definitions: list[Definition]) -> str:
    names = ", ".join(f"`{shorten(each.name)}`" for each in definitions[:_MOST_NAMES])
    more = len(definitions) - _MOST_NAMES
    return f"{names} and {more} more" if more > 0 else names
