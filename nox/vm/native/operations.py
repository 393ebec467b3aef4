"""Instructions as the loop reads them. Each is decoded when it is first run."""

from typing import Any

import cython

from nox.bytecode.opcodes import CONSTANTS, PRIMITIVES, Kind, Operand
from nox.library.types import JSON, Type
from nox.library.values.members import LONG_KEY
from nox.vm.native.ways import Way

BANK = cython.declare(cython.Py_ssize_t, 256)  # A function with a larger window is left to steps.

_WAYS = Way.__members__
_IN_PLACE = {
    "arrays.length": Way.LENGTH,
    "arrays.pop": Way.POP,
    "arrays.push": Way.PUSH,
    "arrays.remove_at": Way.REMOVE_AT,
    "json.get_boolean": Way.GET_BOOLEAN,
    "json.get_double": Way.GET_DOUBLE,
    "json.get_int": Way.GET_INT,
    "json.get_json": Way.GET_JSON,
    "json.get_string": Way.GET_STRING,
    "json.has": Way.HAS,
    "json.keys": Way.KEYS,
    "json.kind": Way.KIND,
    "json.length": Way.LENGTH,
    "json.parse": Way.PARSE_JSON,
    "json.push": Way.PUSH,
    "json.set_member": Way.SET_MEMBER,
    "json.size": Way.SIZE,
    "json.stringify": Way.PRINT_JSON,
    "maps.get": Way.MAP_GET,
    "maps.get_or_put": Way.MAP_GET_OR_PUT,
    "maps.has": Way.MAP_HAS,
    "maps.keys": Way.MAP_KEYS,
    "maps.read": Way.MAP_READ,
    "maps.size": Way.SIZE,
    "maps.write": Way.MAP_WRITE,
    "math.floor": Way.FLOOR,
    "math.nearest": Way.ROUND,
    "math.square_root": Way.SQUARE_ROOT,
    "scalars.absolute": Way.ABSOLUTE,
    "scalars.int_to_string": Way.INT_TO_STRING,
    "scalars.larger": Way.LARGER,
    "scalars.smaller": Way.SMALLER,
    "scalars.to_double": Way.TO_DOUBLE,
    "scalars.to_int": Way.TRUNCATE,
    "strings.character_at": Way.CHARACTER_AT,
    "strings.contains": Way.CONTAINS,
    "strings.ends_with": Way.ENDS_WITH,
    "strings.index_of": Way.INDEX_OF,
    "strings.length": Way.LENGTH,
    "strings.lower": Way.LOWER,
    "strings.split": Way.SPLIT,
    "strings.starts_with": Way.STARTS_WITH,
    "strings.substring": Way.SUBSTRING,
    "strings.to_double": Way.PARSE_DOUBLE,
    "strings.to_int": Way.PARSE_INT,
    "strings.trim": Way.TRIM,
    "strings.upper": Way.UPPER,
}
IN_PLACE = {f"nox.library.namespaces.{name}": way for name, way in _IN_PLACE.items()}


@cython.final
@cython.cclass
class Function:
    """What the loop needs of a routine."""

    routine: Any
    operations: list[Any]
    guarded: dict[Any, Any]
    blank: list[Any]
    primitives: cython.Py_ssize_t
    references: cython.Py_ssize_t
    parameters: bytes  # Their slots.
    returns: dict[int, Any]  # For each call that has had a frame handed to the machine.
    has_defaults: cython.bint
    fits: cython.bint


@cython.final
@cython.cclass
class Operation:
    way: cython.uchar
    # The slots of its registers and constants, in order. Those of a call start with its result.
    a: cython.uchar
    b: cython.uchar
    c: cython.uchar
    d: cython.uchar
    takes_any: cython.bint  # With `takes_null` and `held_as`, what passes its check of a type.
    takes_null: cython.bint
    takes_context: cython.bint
    number: cython.Py_ssize_t  # A target, or a global.
    held_as: Any
    slots: bytes  # Those of its list of values.
    refused: bytes  # Those at which a library function refuses null.
    detail: Any  # A constant, a key, a new object's keys, or a library function's implementation.
    callee: Function


@cython.cfunc
def function_of(routine: Any) -> Function:
    function: Function = routine.decoded
    if function is None:
        code = routine.code
        function = Function.__new__(Function)
        function.routine, function.blank = routine, routine.blank
        function.operations, function.returns, function.guarded = routine.operations, {}, {}
        function.primitives, function.references = code.primitives, code.references
        function.has_defaults = code.required < len(code.parameters)
        function.fits = len(function.blank) <= BANK
        function.parameters = _slots(function, code.parameters) if function.fits else b""
        routine.decoded = function
    return function


@cython.cfunc
def decode(function: Function, pc: cython.Py_ssize_t) -> Operation:
    routine = function.routine
    op: Operation = _decoded(function, pc, not function.fits or pc in routine.displaced)
    function.operations[pc] = op
    return op


@cython.cfunc
def decode_guarded(function: Function, pc: cython.Py_ssize_t, leaves: cython.bint) -> Operation:
    """It stays out of `operations`, so that its guard is asked each time."""
    key = 2 * pc + leaves
    if key not in function.guarded:
        function.guarded[key] = _decoded(function, pc, leaves)
    return function.guarded[key]


@cython.cfunc
def _decoded(function: Function, pc: cython.Py_ssize_t, leaves: cython.bint) -> Operation:
    routine = function.routine
    instruction = routine.code.instructions[pc]
    op: Operation = Operation.__new__(Operation)
    op.slots = op.refused = b""
    if leaves:
        op.way = Way.LEAVE
    else:
        op.way = _WAYS.get(instruction[0].name, Way.STEP)
        _decode_operands(op, function, instruction)
        if pc in routine.counted:
            op.way = Way.LEAVE if op.way == Way.CALL or op.way == Way.RET else Way.STEP
    return op


@cython.cfunc
def _decode_operands(op: Operation, function: Function, instruction: tuple[Any, ...]) -> None:
    slots, library = [], None
    for position, kind in enumerate(instruction[0].kinds, 1):
        operand = instruction[position]
        if kind is _CONSTANT:
            op.detail = function.routine.code.constants[operand.number]
        elif operand is None or type(operand) is Operand:
            slots.append(_slot(function, operand))
        elif kind is _VALUES:
            op.slots = _slots(function, operand)
            slots += op.slots
        elif kind is _TYPE:
            _expect(op, operand)
        elif kind is _FUNCTION:
            op.callee = function_of(function.routine.callees[operand])
        elif kind is _LIBRARY:
            library = operand
        elif type(operand) is int:
            op.number = operand
        else:
            op.detail = operand
    op.a, op.b, op.c, op.d = (*slots, 0, 0, 0, 0)[:4]
    if library is not None:
        _decode_library_call(op, function, library)
    elif op.way == Way.HACC and len(op.detail) > LONG_KEY:  # Comparing it may be slow.
        op.way = Way.STEP
    elif op.way == Way.HNEW:
        op.detail = (op.detail, dict.fromkeys(op.detail))


@cython.cfunc
def _decode_library_call(op: Operation, function: Function, library: Any) -> None:
    implementation = op.detail = library.implementation
    op.takes_context = bool(library.effects)
    op.refused = bytes([op.slots[index] for index, _ in library.null_checks(len(op.slots))])
    if library.needs_host:
        op.way = Way.STEP
        return
    wanted = function.blank[op.slots[len(op.slots) - 1]] if library.takes_type else JSON
    if isinstance(wanted, Type):  # It is not, if it is loaded into a register.
        _expect(op, wanted)
        op.way = IN_PLACE.get(f"{implementation.__module__}.{implementation.__name__}", Way.SCALL)


@cython.cfunc
def _expect(op: Operation, wanted: Any) -> None:
    op.held_as = wanted.plain.held_as
    op.takes_any, op.takes_null = wanted is JSON, not wanted.is_primitive


@cython.cfunc
def _slots(function: Function, operands: Any) -> bytes:
    return bytes([_slot(function, operand) for operand in operands])


@cython.cfunc
def _slot(function: Function, operand: Any) -> cython.Py_ssize_t:
    """As `Routine.slot`."""
    discard = function.primitives + function.references
    if operand is None:
        return discard
    bank, number = operand
    first = 0 if bank == PRIMITIVES else discard + 1 if bank == CONSTANTS else function.primitives
    return first + cython.cast(cython.short, number)


# Reading a member of an enum is slow.
_CONSTANT, _VALUES, _TYPE = Kind.CONSTANT, Kind.VALUES, Kind.TYPE
_FUNCTION, _LIBRARY = Kind.FUNCTION, Kind.LIBRARY
