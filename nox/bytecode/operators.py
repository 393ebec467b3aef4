"""Which opcode carries out each operator on each type."""

from nox.bytecode import opcodes as op
from nox.bytecode.opcodes import Opcode
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING, Type

UNARY = {("-", INT): op.INEG, ("-", DOUBLE): op.DNEG, ("!", BOOLEAN): op.NOT, ("~", INT): op.BNOT}

BINARY: dict[Type, dict[str, Opcode]] = {
    INT: {
        "+": op.IADD,
        "-": op.ISUB,
        "*": op.IMUL,
        "/": op.IDIV,
        "%": op.IMOD,
        "&": op.BAND,
        "|": op.BOR,
        "^": op.BXOR,
        "<<": op.SHL,
        ">>": op.SHR,
        ">>>": op.USHR,
        "<": op.ILT,
        "<=": op.ILE,
        "==": op.IEQ,
    },
    DOUBLE: {
        "+": op.DADD,
        "-": op.DSUB,
        "*": op.DMUL,
        "/": op.DDIV,
        "%": op.DMOD,
        "<": op.DLT,
        "<=": op.DLE,
        "==": op.DEQ,
    },
    BOOLEAN: {"==": op.IEQ},
    STRING: {"+": op.SCONCAT, "<": op.SLT, "<=": op.SLE, "==": op.SEQ},
}

MIRRORED = {">": "<", ">=": "<="}  # The same test with its operands swapped.

# Ints are totally ordered, so each comparison has an exact opposite. Doubles have NaN.
INT_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
INT_JUMPS = {"<": op.JLT, "<=": op.JLE, "==": op.JEQ, "!=": op.JNE}
