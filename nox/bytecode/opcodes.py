"""The instruction set. This table feeds the verifier, the disassembler and the reference page.

An instruction is a plain tuple: its opcode, then its operands. In each meaning, A, B, C, D and E
are the operands in order.
"""

from enum import Enum
from typing import NamedTuple

from nox.records import record

PRIMITIVES = "p"  # The bank of ints, doubles and booleans.
REFERENCES = "r"  # The bank of strings, containers and json.
CONSTANTS = "k"

MOST_REGISTERS = 32_768  # In one function.
DIRECT_CONSTANTS = 64  # A function's first constants are operands as they are; others need LDC.


class Operand(NamedTuple):
    bank: str
    number: int

    def __str__(self) -> str:
        return f"{self.bank}{self.number}"


class Kind(Enum):
    """What an operand may be."""

    OUT_PRIMITIVE = "a primitive register, written"
    OUT_REFERENCE = "a reference register, written"
    OUT = "any register, written"
    OUT_IF_ANY = "any register, written, or nothing"
    PRIMITIVE = "a primitive register or constant"
    REFERENCE = "a reference register, or a string or null constant"
    VALUE = "any register or constant"
    VALUES = "a list of registers and constants"
    CONSTANT = "any constant of the function"
    TARGET = "an instruction of the function"
    GLOBAL = "a global"
    FUNCTION = "a function of the program"
    LIBRARY = "a function of the library"
    TYPE = "a type"
    KEY = "a field's name"
    KEYS = "a list of keys"

    __hash__ = object.__hash__  # Enum's own is written in Python, and the verifier hashes many.


@record
class Opcode:
    name: str
    meaning: str
    kinds: tuple[Kind, ...]
    falls_through: bool

    def __repr__(self) -> str:
        return self.name


OPCODES: dict[str, Opcode] = {}


def _declare(name: str, meaning: str, *kinds: Kind, falls_through: bool = True) -> Opcode:
    OPCODES[name] = Opcode(name, meaning, kinds, falls_through)
    return OPCODES[name]


_UNARY = (Kind.OUT_PRIMITIVE, Kind.PRIMITIVE)
_BINARY = (*_UNARY, Kind.PRIMITIVE)
_STRING_TEST = (Kind.OUT_PRIMITIVE, Kind.REFERENCE, Kind.REFERENCE)
_INT_JUMP = (Kind.PRIMITIVE, Kind.PRIMITIVE, Kind.TARGET)
_APPEND = (Kind.OUT_REFERENCE, Kind.REFERENCE)
_NEXT = (Kind.OUT, Kind.REFERENCE, Kind.OUT_PRIMITIVE, Kind.TARGET)

NOP = _declare("NOP", "nothing; it gives an empty statement or loop body a place")
MOV = _declare("MOV", "A = B", Kind.OUT, Kind.VALUE)
LDC = _declare("LDC", "A = B", Kind.OUT, Kind.CONSTANT)
GLOAD = _declare("GLOAD", "A = B", Kind.OUT, Kind.GLOBAL)
GSTORE = _declare("GSTORE", "A = B", Kind.GLOBAL, Kind.VALUE)

IADD = _declare("IADD", "A = B + C, wrapping", *_BINARY)
ISUB = _declare("ISUB", "A = B - C, wrapping", *_BINARY)
IMUL = _declare("IMUL", "A = B * C, wrapping", *_BINARY)
IDIV = _declare("IDIV", "A = B / C, toward zero", *_BINARY)
IMOD = _declare("IMOD", "A = B % C, with the sign of B", *_BINARY)
INEG = _declare("INEG", "A = -B, wrapping", *_UNARY)
BAND = _declare("BAND", "A = B & C", *_BINARY)
BOR = _declare("BOR", "A = B | C", *_BINARY)
BXOR = _declare("BXOR", "A = B ^ C", *_BINARY)
BNOT = _declare("BNOT", "A = ~B", *_UNARY)
SHL = _declare("SHL", "A = B << C", *_BINARY)
SHR = _declare("SHR", "A = B >> C", *_BINARY)
USHR = _declare("USHR", "A = B >>> C", *_BINARY)

DADD = _declare("DADD", "A = B + C", *_BINARY)
DSUB = _declare("DSUB", "A = B - C", *_BINARY)
DMUL = _declare("DMUL", "A = B * C", *_BINARY)
DDIV = _declare("DDIV", "A = B / C", *_BINARY)
DMOD = _declare("DMOD", "A = B % C", *_BINARY)
DNEG = _declare("DNEG", "A = -B", *_UNARY)
I2D = _declare("I2D", "A = the int B as a double", *_UNARY)
UNBOX = _declare(
    "UNBOX", "A = the C in B, unless that is null", Kind.OUT_PRIMITIVE, Kind.REFERENCE, Kind.TYPE
)

NOT = _declare("NOT", "A = !B", *_UNARY)
ILT = _declare("ILT", "A = B < C, for ints", *_BINARY)
ILE = _declare("ILE", "A = B <= C, for ints", *_BINARY)
IEQ = _declare("IEQ", "A = B == C, for ints or booleans", *_BINARY)
DLT = _declare("DLT", "A = B < C, for doubles", *_BINARY)
DLE = _declare("DLE", "A = B <= C, for doubles", *_BINARY)
DEQ = _declare("DEQ", "A = B == C, for doubles", *_BINARY)
SLT = _declare("SLT", "A = B < C, for strings", *_STRING_TEST)
SLE = _declare("SLE", "A = B <= C, for strings", *_STRING_TEST)
SEQ = _declare("SEQ", "A = B == C, for strings", *_STRING_TEST)
VEQ = _declare("VEQ", "A = B == C, by contents", Kind.OUT_PRIMITIVE, Kind.VALUE, Kind.VALUE)

JMP = _declare("JMP", "go to A", Kind.TARGET, falls_through=False)
JIT = _declare("JIT", "if A is true, go to B", Kind.PRIMITIVE, Kind.TARGET)
JIF = _declare("JIF", "if A is false, go to B", Kind.PRIMITIVE, Kind.TARGET)
JLT = _declare("JLT", "if A < B, go to C, for ints", *_INT_JUMP)
JLE = _declare("JLE", "if A <= B, go to C, for ints", *_INT_JUMP)
JEQ = _declare("JEQ", "if A == B, go to C, for ints or booleans", *_INT_JUMP)
JNE = _declare("JNE", "if A != B, go to C, for ints or booleans", *_INT_JUMP)
JNULL = _declare("JNULL", "if A is null, go to B", Kind.REFERENCE, Kind.TARGET)
JSOME = _declare("JSOME", "if A is not null, go to B", Kind.REFERENCE, Kind.TARGET)
JGIVEN = _declare("JGIVEN", "if the caller gave parameter A, go to B", Kind.VALUE, Kind.TARGET)
ANEXT = _declare(
    "ANEXT", "if the array B has an element C: A = B[C++] as E, go to D", *_NEXT, Kind.TYPE
)
SNEXT = _declare("SNEXT", "if the string B has a character C: A = B[C++], go to D", *_NEXT)

CALL = _declare("CALL", "A = B(C…), in a new frame", Kind.OUT_IF_ANY, Kind.FUNCTION, Kind.VALUES)
SCALL = _declare(
    "SCALL", "A = B(C…), which may wait for the host", Kind.OUT_IF_ANY, Kind.LIBRARY, Kind.VALUES
)
RET = _declare("RET", "return A to the caller", Kind.VALUE, falls_through=False)
RESULT = _declare("RESULT", "end the run with the result A", Kind.VALUE, falls_through=False)
YIELD = _declare("YIELD", "send A to the host as text", Kind.VALUE)
THROW = _declare("THROW", "raise an Error with the message A", Kind.REFERENCE, falls_through=False)
KILL = _declare("KILL", "end the run, as a guard's handler is left", falls_through=False)

SCONCAT = _declare("SCONCAT", "A = B + C", Kind.OUT_REFERENCE, Kind.REFERENCE, Kind.REFERENCE)
SJOIN = _declare("SJOIN", "A = the template text of B…, joined", Kind.OUT_REFERENCE, Kind.VALUES)
SAPPEND = _declare("SAPPEND", "A = A + B, in place if nothing else holds A", *_APPEND)
GAPPEND = _declare("GAPPEND", "C = A + B, likewise, using up A", *_APPEND, Kind.GLOBAL)
HAPPEND = _declare(
    "HAPPEND", "C[D] = A + B, likewise, using up A", *_APPEND, Kind.REFERENCE, Kind.VALUE
)

ANEW = _declare("ANEW", "A = [B…]", Kind.OUT_REFERENCE, Kind.VALUES)
AFILL = _declare("AFILL", "add B… to the new array A", Kind.REFERENCE, Kind.VALUES)
AGET = _declare(
    "AGET", "A = B[C], checked to be a D", Kind.OUT, Kind.REFERENCE, Kind.PRIMITIVE, Kind.TYPE
)
ASET = _declare("ASET", "A[B] = C", Kind.REFERENCE, Kind.PRIMITIVE, Kind.VALUE)
HNEW = _declare("HNEW", "A = { B…: C… }", Kind.OUT_REFERENCE, Kind.KEYS, Kind.VALUES)
HACC = _declare("HACC", "A = B.C, checked to be a D", Kind.OUT, Kind.REFERENCE, Kind.KEY, Kind.TYPE)
HMOD = _declare("HMOD", "A.B = C", Kind.REFERENCE, Kind.KEY, Kind.VALUE)
JGET = _declare("JGET", "A = B[C], for json", Kind.OUT_REFERENCE, Kind.REFERENCE, Kind.VALUE)
JSET = _declare("JSET", "A[B] = C, for json", Kind.REFERENCE, Kind.VALUE, Kind.VALUE)
CAST = _declare("CAST", "A = B, checked deeply to be a C", Kind.OUT, Kind.REFERENCE, Kind.TYPE)
