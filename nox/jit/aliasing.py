"""Which typed reads can find a value of another type.

The interpreter checks every one, since a struct or an array may also be held as json, or as another
type after a cast, and be changed through that. Most programs do nothing of the kind. A type is
*suspect* if a value held as it may not have been built as it. Fields are suspect by name, and
arrays all together, so that what is written through one view is doubted in every other. What is
read from a map is always checked, and so is suspect.
"""

from collections import defaultdict

from nox.analysis.model import CheckedProgram
from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, ProgramCode
from nox.bytecode.literals import BATCH
from nox.bytecode.opcodes import CONSTANTS, PRIMITIVES, Operand
from nox.library.registry import Effect, LibraryFunction
from nox.library.types import JSON, ArrayType, MapType, StructType, Type


class Aliasing:
    def __init__(self, checked: CheckedProgram, program: ProgramCode) -> None:
        self.suspects_arrays = False
        self.suspect_fields: set[str] = set()
        self.has_long_literals = False
        self._suspects_all_fields = False
        self._types = _with_parts({t for module in checked.modules for t in module.types.values()})
        self._field_types: defaultdict[str, list[Type]] = defaultdict(list)
        for struct in self._types:
            for name, type_ in struct.fields.items() if isinstance(struct, StructType) else ():
                self._field_types[name].append(type_)
        # A tool's struct may lack its optional fields.
        self._pending: list[Type] = [each for each in self._types if getattr(each, "optional", ())]
        arrays = [each for each in self._types if isinstance(each, ArrayType)]
        # An array of structs may stand for an array of json, and be given anything.
        if any(each.element is JSON for each in arrays):
            self._pending += [each for each in arrays if each.element.held_as is dict]
        main = checked.entry.main
        self._pending += [each.type for each in main.parameters] if main else []
        for code in program.functions:
            self._read(code)
        seen: set[Type] = set()
        while self._pending:
            if (suspect := self._pending.pop()) in seen:
                continue
            seen.add(suspect)
            if isinstance(suspect, ArrayType):
                self._suspect_arrays()
            elif isinstance(suspect, StructType):
                self._suspect_fields(*suspect.fields)
            elif isinstance(suspect, MapType):  # It may be a struct, and write to any field.
                self._suspect_all_fields()

    def _read(self, code: FunctionCode) -> None:
        for opcode, *operands in code.instructions:
            if opcode is op.CAST:
                self._pending.append(operands[2])
            elif opcode is op.HNEW:
                self.has_long_literals |= len(operands[1]) == BATCH
            elif opcode is op.JSET:
                self._note_write(code, operands[1])
            elif opcode is op.SCALL:
                self._note_call(code, *operands[1:])

    def _note_call(
        self, code: FunctionCode, function: LibraryFunction, arguments: tuple[Operand, ...]
    ) -> None:
        receiver, parameters = function.owner.receiver, function.parameters
        is_plugin = not function.effects.isdisjoint((Effect.HOST, Effect.CONCURRENCY))
        if isinstance(receiver, ArrayType) and not is_plugin:
            return
        if function.changes_receiver and not (is_plugin or isinstance(receiver, MapType)):
            if parameters and parameters[0].name == "key":
                self._note_write(code, arguments[1])
            else:
                self._suspect_everything()
        if function.takes_type and arguments[-1].bank != CONSTANTS:
            self._suspect_everything()
        elif function.takes_type:
            self._pending.append(code.constants[arguments[-1].number])
        elif is_plugin or Effect.ALLOC not in function.effects:  # The result may not be its own.
            self._pending.append(function.result)

    def _note_write(self, code: FunctionCode, key: Operand) -> None:
        constant = code.constants[key.number] if key.bank == CONSTANTS else None
        if key.bank == PRIMITIVES or type(constant) is int:
            self._suspect_arrays()
        elif constant is None:
            self._suspect_all_fields()
        else:
            self._suspect_fields(constant)

    def _suspect_everything(self) -> None:
        self._suspect_arrays()
        self._suspect_all_fields()

    def _suspect_all_fields(self) -> None:
        if not self._suspects_all_fields:
            self._suspects_all_fields = True
            self._suspect_fields(*self._field_types)

    def _suspect_arrays(self) -> None:
        if not self.suspects_arrays:
            self.suspects_arrays = True
            self._pending += [each.element for each in self._types if isinstance(each, ArrayType)]

    def _suspect_fields(self, *names: str) -> None:
        for name in set(names) - self.suspect_fields:
            self.suspect_fields.add(name)
            self._pending += self._field_types.get(name, ())


def _with_parts(types: set[Type]) -> set[Type]:
    pending = list(types)
    while pending:
        type_ = pending.pop()
        parts = set(type_.parts)
        pending += parts - types
        types |= parts
    return types
