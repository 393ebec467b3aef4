"""The verifier refuses each kind of damage to a valid program."""

import pytest

from nox.bytecode import opcodes as op
from nox.bytecode.opcodes import Opcode, Operand
from nox.bytecode.verifier import InvalidBytecode, verify
from nox.library import STANDARD_LIBRARY
from nox.library.errors import ErrorType
from nox.library.types import INT
from tests.support.tiers import compiled

SOURCE = """\
int twice(int n) { return 2 * n; }
main(int n, string text) {
    yield text + "a";
    try { yield twice(n); } catch (TimeoutError e) { yield e; }
}
"""
P0, R0, R1, STRING = Operand("p", 0), Operand("r", 0), Operand("r", 1), Operand("k", 0)
SQRT = STANDARD_LIBRARY.namespaces["Math"].functions["sqrt"]


@pytest.fixture
def program():
    return compiled(SOURCE)._compiled.code


@pytest.fixture
def main(program):
    return program.functions[program.main]


def test_a_valid_instruction_may_replace_another(program, main):
    main.instructions[0] = (op.CALL, P0, 0, (P0,))

    assert verify(program) is None


@pytest.mark.parametrize(
    ("instruction", "complaint"),
    [
        ((Opcode("NOP", "", (), True),), "unknown opcode"),
        (("NOP",), "unknown opcode"),
        ((op.IADD, P0, P0), "number of operands"),
        ((op.IADD, P0, P0, R0), "needs a primitive register or constant"),
        ((op.IADD, P0, P0, STRING), "needs a primitive register or constant"),
        ((op.IADD, R0, P0, P0), "needs a primitive register, written"),
        ((op.MOV, Operand("p", 99), P0), "needs any register"),
        ((op.MOV, Operand("p", -1), P0), "needs any register"),
        ((op.MOV, STRING, R0), "needs any register"),
        ((op.MOV, P0, R0), "a reference in a primitive register"),
        ((op.YIELD, R1), "needs any register or constant"),  # It is not live yet.
        ((op.LDC, R0, Operand("k", 99)), "needs any constant"),
        ((op.JMP, 99), "needs an instruction"),
        ((op.JMP, -1), "needs an instruction"),
        ((op.GLOAD, P0, 0), "needs a global"),
        ((op.CALL, P0, 2, ()), "needs a function of the program"),
        ((op.CALL, P0, 0, ()), "bad arguments"),
        ((op.CALL, P0, 0, (R0,)), "bad arguments"),
        ((op.SCALL, P0, print, ()), "needs a function of the library"),
        ((op.SCALL, P0, SQRT, (P0, P0)), "bad arguments"),
        ((op.CAST, R0, R0, "int"), "needs a type"),
        ((op.HACC, P0, R0, 1, INT), "needs a field's name"),
        ((op.HNEW, R0, ("a", "b"), (P0,)), "keys without values"),
    ],
)
def test_a_bad_instruction(program, main, instruction, complaint):
    main.instructions[0] = instruction

    with pytest.raises(InvalidBytecode, match=f"main at 0: .*{complaint}"):
        verify(program)


def in_handler(main, position, instruction):
    main.instructions[main.handlers[0].body[position]] = instruction


DAMAGE = {
    "is empty": lambda main: main.instructions.clear(),
    "runs off the end": lambda main: main.instructions.__setitem__(-1, (op.NOP,)),
    "source map": lambda main: main.map.spans.pop(),
    "bad parameter": lambda main: main.parameters.append(Operand("r", 99)),
    "constant could be changed": lambda main: main.constants.append([]),
    "handler out of place": lambda main: setattr(main.handlers[0], "covered", range(99)),
    "cannot be caught": lambda main: setattr(main.handlers[0], "error", ErrorType.CANCELLED),
    "bad handler register": lambda main: setattr(main.handlers[0], "register", P0),
    "without KILL": lambda main: in_handler(main, -1, (op.NOP,)),
    "a way out": lambda main: in_handler(main, 0, (op.JMP, 0)),
    "a way out of": lambda main: in_handler(main, 0, (op.RET, P0)),
}


@pytest.mark.parametrize("complaint", DAMAGE)
def test_a_bad_function(program, main, complaint):
    DAMAGE[complaint](main)

    with pytest.raises(InvalidBytecode, match=complaint):
        verify(program)


def test_a_bad_entry_point(program):
    program.initialisers.append(7)

    with pytest.raises(InvalidBytecode, match="entry point"):
        verify(program)
