"""Evaluates one input at a time, and says what came of it."""

import shutil

from nox.analysis.model import Definition, Function, Struct, Variable
from nox.engine.arguments import is_required
from nox.engine.program import CompileError
from nox.engine.session.definitions import Change
from nox.engine.session.workbench import Workbench
from nox.host.blocking import drive
from nox.host.context import NOBODY
from nox.host.results import Result, Usage, not_started
from nox.library.types import Type, Value
from nox.repl import colours
from nox.repl.front import Front
from nox.repl.pretty import pretty
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible
from nox.vm.limits import Limits

_MOST_NAMES = 20


class Shell:
    def __init__(self, front: Front) -> None:
        self.front = front
        self.sandbox = front.new_sandbox()
        self.usage: Usage | None = None  # Of the last evaluation.
        self.is_over = False

    @property
    def workbench(self) -> Workbench:
        assert isinstance(self.sandbox.engine, Workbench), "the REPL's engine is in this process"
        return self.sandbox.engine

    def reset_limits(self, limits: Limits) -> None:
        drive(self.sandbox.reset_limits(limits), NOBODY)

    def evaluate(self, change: Change, *, may_run_main: bool = True) -> Result:
        main, front = change.checked.main, self.front
        runs_main = may_run_main and main and not any(map(is_required, main.parameters))
        self.reset_limits(self.sandbox.settings.limits)
        try:
            self.workbench.install(change)
        except CompileError as problem:
            front.show_diagnostics(problem.diagnostics)
            return not_started(problem)
        result = front.perform(self.sandbox, self.sandbox.evaluate(None, {} if runs_main else None))
        front.show_diagnostics(change.diagnostics)
        self.usage = result.usage
        if result.error:
            front.show_error(result.error)
            return result
        for remark in _consequences(change):
            front.note(remark)
        if main and not runs_main:
            front.note("`main` is not run or kept here; `nox run` runs it.")
        if result.tripped:
            front.note(f"The input handled a {result.tripped}, which ended it early.")
        if self.workbench.echo:
            self._echo(*self.workbench.echo)
        if result.value is not None:
            self.say(result.value)
        return result

    def say(self, text: str) -> None:
        self.front.out(visible(text, keep_layout=True) + "\n")

    def say_code(self, code: str) -> None:
        code = visible(code, keep_layout=True)
        self.front.out((colours.painted(code) if self.front.has_colour else code) + "\n")

    def _echo(self, type_: Type, value: Value) -> None:
        suffix = f" : {shorten(str(type_))}"
        self.say_code(pretty(value, shutil.get_terminal_size().columns - len(suffix) - 1) + suffix)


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
