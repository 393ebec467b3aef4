"""A session's bytecode and globals, which grow by one input at a time."""

from nox.analysis.model import Function, Module, Variable
from nox.bytecode.code import FunctionCode, ProgramCode, SourceMap
from nox.bytecode.expressions import Numbering
from nox.bytecode.generator import generate_function, generate_initialiser, global_name
from nox.bytecode.verifier import verify_function
from nox.library.types import Value, initial_value
from nox.syntax.source import Source
from nox.vm.frames import Routine
from nox.vm.linking import Counting, link_routine

_VACANT = FunctionCode(
    "", [], 0, 0, 0, [], [], [], SourceMap(Source("", ""), [], [], [], {}, [], {})
)


class Image:
    """Numbers that fall free are used again, so a long session does not grow by its inputs."""

    def __init__(
        self, code: ProgramCode, routines: list[Routine], values: list[Value], numbering: Numbering
    ) -> None:
        self.code = code
        self.routines = routines
        self.values = values
        self.numbering = numbering
        self._free_functions: list[int] = []
        self._free_globals: list[int] = []

    def add_variable(self, variable: Variable) -> None:
        if not self._free_globals:
            self._free_globals.append(len(self.values))
            self.values.append(None)
            self.code.globals.append(global_name(variable))
        number = self.numbering.globals[variable] = self._free_globals.pop()
        self.code.globals[number] = global_name(variable)
        self.values[number] = initial_value(variable.type)

    def value(self, variable: Variable) -> Value:
        return self.values[self.numbering.globals[variable]]

    def set_value(self, variable: Variable, value: Value) -> None:
        self.values[self.numbering.globals[variable]] = value

    def add_functions(
        self, functions: list[Function], modules: list[Module], counting: Counting
    ) -> list[int] | None:
        """Gives the numbers of the modules' initialisers, or None if a function is too large."""
        count, end = len(functions) + len(modules), len(self.routines)
        numbers = [self._free_functions.pop() for _ in self._free_functions[:count]]
        numbers += range(end, end + count - len(numbers))
        self.numbering.functions.update(zip(functions, numbers, strict=False))
        codes = [generate_function(each, self.numbering) for each in functions]
        codes += [generate_initialiser(each, self.numbering) for each in modules]
        for number, code in zip(numbers, codes, strict=True):
            self.code.functions[number : number + 1] = [code]
            self.routines[number : number + 1] = [Routine(code)]
        initialisers = numbers[len(functions) :]
        if any(each.reporter.errors for each in (*modules, *(each.module for each in functions))):
            for number in initialisers:
                self._free_function(number)
            return None
        for number in numbers:
            verify_function(self.code, self.code.functions[number])
            link_routine(self.routines[number], self.routines, counting)
        return initialisers

    def remove(self, definition: object) -> None:
        if isinstance(definition, Function) and definition in self.numbering.functions:
            self._free_function(self.numbering.functions.pop(definition))
        elif isinstance(definition, Variable) and definition in self.numbering.globals:
            self.set_value(definition, None)
            self._free_globals.append(self.numbering.globals.pop(definition))

    def _free_function(self, number: int) -> None:
        """Its calls may soon mean other functions, so it must never be linked again."""
        self.code.functions[number], self.routines[number] = _VACANT, Routine(_VACANT)
        self._free_functions.append(number)
