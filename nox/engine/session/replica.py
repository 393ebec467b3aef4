"""An input and its session as a program of their own, which can be run without touching either."""

from collections.abc import Iterable

from nox.analysis.model import CheckedProgram, Definition, Module, Variable
from nox.bytecode.code import ProgramCode
from nox.bytecode.generator import (
    generate_function,
    generate_initialiser,
    global_name,
    numbering_of,
)
from nox.bytecode.verifier import verify
from nox.engine.evaluation import may_change_values
from nox.engine.program import Compiled
from nox.engine.session.definitions import Change
from nox.engine.session.workbench import Workbench
from nox.library.types import Value
from nox.syntax.diagnostics import Reporter
from nox.syntax.source import Source
from nox.vm.snapshots import copy_values


class Replica:
    def __init__(self, workbench: Workbench, change: Change, *, runs_main: bool) -> None:
        """Of an input that is installed, and has yet to run. Most cost little unless used."""
        image, checked = workbench.image, change.checked
        self._change, self._plugins = change, workbench.program.plugins
        self._main = checked.main if runs_main else None
        known = [each for each in image.numbering.globals if each is not checked.echo]
        self._values = {each: image.value(each) for each in known}
        run = (image.numbering.functions[each] for each in (checked.body, self._main) if each)
        self._is_apart = False
        if any(may_change_values(image.code.functions[n], image.code, True) for n in run):
            self.set_apart()

    def set_apart(self) -> None:
        """Before any later input can change what its variables hold."""
        if not self._is_apart:
            copies, _ = copy_values(list(self._values.values()))
            self._values, self._is_apart = dict(zip(self._values, copies, strict=True)), True

    def compile(self) -> Compiled:
        """Its `main` is the input, which returns what it would echo; or else the input's own."""
        checked = self._change.checked
        if not self._main:
            checked.return_echo()
        program = CheckedProgram([*self._imported(), *self._inputs()])
        program.entry.main = self._main or checked.body
        numbering = numbering_of(program)
        codes = [generate_function(each, numbering) for each in numbering.functions]
        first = len(codes)
        new = (each for each in self._change.new_modules if each.globals)
        codes += [generate_initialiser(each, numbering) for each in new]
        codes += [generate_function(checked.body, numbering)] if self._main else []
        names = [global_name(each) for each in numbering.globals]
        code = ProgramCode(codes, names, list(range(first, len(codes))), first - 1)
        verify(code)
        return Compiled(program, code, self._plugins)

    def fill(self, program: Compiled, globals_: list[Value]) -> None:
        """Give a run of it copies of the session's values."""
        copies, _ = copy_values(list(self._values.values()))
        numbers = numbering_of(program.checked).globals
        for variable, value in zip(self._values, copies, strict=True):
            if variable in numbers:
                globals_[numbers[variable]] = value

    def _imported(self) -> list[Module]:
        aliases = self._change.checked.names.aliases.values()
        modules = list(dict.fromkeys(filter(None, (each.target for each in aliases))))
        for module in modules:  # Grows as it goes.
            targets = dict.fromkeys(each.target for each in module.aliases.values())
            modules += [each for each in targets if each and each not in modules]
        return modules[::-1]

    def _inputs(self) -> list[Module]:
        """One for each text that still has a definition. In all of them, every name is in scope."""
        checked = self._change.checked
        names, modules = checked.names, dict[Source, Module]()
        # The input may read a variable that it replaces, and its own `_` is not yet set.
        replaced = [each for each in self._values if not each.module.globals and each not in names]
        variables = names.without(filter(None, [checked.echo])).globals
        variables |= {each.name: each for each in replaced if each.name not in variables}
        others = (each for each in (*replaced, checked.echo) if each)
        variables |= _hidden(each for each in others if variables.get(each.name) is not each)
        defined: list[Definition] = [*names.functions.values(), *variables.values()]
        for each in [*defined, checked.body]:
            file = each.module.file
            module = modules.pop(file.source, None) or Module("", file, Reporter(file.source))
            module.aliases, module.structs = names.aliases, names.structs
            module.globals, module.functions = variables, names.functions
            modules[file.source] = module
        for number, module in enumerate(modules.values()):
            module.key = f"<session>/{number}"
        return list(modules.values())


def _hidden(variables: Iterable[Variable]) -> dict[str, Variable]:
    """Under names that nobody can write."""
    return {f"{each.name} {number}": each for number, each in enumerate(variables)}
