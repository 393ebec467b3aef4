"""Moving values, operations on primitives, and the tests of jumps."""

from functools import partial

from nox.bytecode import opcodes as op
from nox.bytecode.opcodes import Operand
from nox.jit import ranges
from nox.jit.facts import Fact, bounds
from nox.jit.ranges import Range
from nox.jit.translation.table import CONDITIONS, TRANSLATIONS, translates
from nox.jit.writer import Expr, Writer
from nox.library.values.numbers import UNSIGNED
from nox.syntax.tokens import INT_MAX

# These give the same modulo 2^64 whether or not their operands have been wrapped.
_MODULAR = {
    op.IADD: "{} + {}",
    op.ISUB: "{} - {}",
    op.IMUL: "{} * {}",
    op.BAND: "{} & {}",
    op.BOR: "{} | {}",
    op.BXOR: "{} ^ {}",
    op.INEG: "-{}",
    op.BNOT: "~{}",
}
_PLAIN = {
    op.DADD: "{} + {}",
    op.DSUB: "{} - {}",
    op.DMUL: "{} * {}",
    op.DDIV: "{} / {}",
    op.DMOD: "remainder_of_doubles({}, {})",
    op.DNEG: "-{}",
    op.I2D: "{} + 0.0",
    op.NOT: "not {}",
    **dict.fromkeys((op.ILT, op.DLT), "{} < {}"),
    **dict.fromkeys((op.ILE, op.DLE), "{} <= {}"),
    **dict.fromkeys((op.IEQ, op.DEQ), "{} == {}"),
}
_TESTS = {
    op.JIT: "{}",
    op.JIF: "not {}",
    op.JLT: "{} < {}",
    op.JLE: "{} <= {}",
    op.JEQ: "{} == {}",
    op.JNE: "{} != {}",
    op.JNULL: "{} is None",
    op.JSOME: "{} is not None",
    op.JGIVEN: "{} is not absent",
}


@translates(op.NOP)
def nothing(out: Writer) -> None:
    out.flush()


@translates(op.MOV)
def move(out: Writer, a: Operand, b: Operand) -> None:
    out.hold(a, out.take(b, unwrapped=True)[0])


@translates(op.LDC)
def load_constant(out: Writer, a: Operand, constant: Operand) -> None:
    out.hold(a, out.constant(constant.number))


@translates(op.GLOAD)
def load_global(out: Writer, a: Operand, number: int) -> None:
    out.define(a, f"shared[{number}]")


@translates(op.GSTORE)
def store_global(out: Writer, number: int, b: Operand) -> None:
    out.statement(f"shared[{number}] = {out.take(b)[0]}")


@translates(*_PLAIN)
def plain(out: Writer, a: Operand, *operands: Operand) -> None:
    out.define(a, _PLAIN[out.instruction[0]].format(*out.take(*operands)))


@translates(*_MODULAR)
def modular(out: Writer, a: Operand, *operands: Operand) -> None:
    values = out.take(*operands, unwrapped=True)
    out.define(a, _MODULAR[out.instruction[0]].format(*values), _exact(out, *values))


@translates(op.SHL, op.SHR, op.USHR)
def shift(out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    opcode = out.instruction[0]
    number, count = out.take(b, c, unwrapped=True)
    reach = bounds(count.fact)
    by = count.text if ranges.shift_count(reach) == reach else f"({count} & 63)"
    if opcode is op.SHR:
        number = out.wrapped(number)
    elif opcode is op.USHR and not _is_natural(number.fact):
        number = Expr(f"({number} & {UNSIGNED})", Range(0, UNSIGNED))
    out.define(a, f"{number} {'<<' if opcode is op.SHL else '>>'} {by}", _exact(out, number, count))


def _divided(sign: str, helper: str, out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    """Python's operators agree with Nox's where neither side is negative."""
    if all(_is_natural(out.facts.of(each, out.known)) for each in (b, c)):
        left, right = out.take(b, c)
        out.define(a, f"{left} {sign} {right}")
        return
    left, right = out.take_first(b, c, unwrapped=True)
    reach, (first, again) = bounds(left.fact), out.twice(left)
    is_signed = reach.low < 0 or reach.high <= INT_MAX
    test = "0 <= " * is_signed + first + f" <= {INT_MAX}" * (reach.high > INT_MAX)
    test += "" if _is_natural(right.fact) else f" and {right} > 0"
    slow = f"{helper}({again if reach.fits else f'wrap({again})'}, {right})"
    out.define(a, f"{again} {sign} {right} if {test} else {slow}")


def _is_natural(fact: Fact) -> bool:
    return bounds(fact).low >= 0 and bounds(fact).fits


def _exact(out: Writer, *values: Expr) -> Range:
    return ranges.EXACT[out.instruction[0]](*(bounds(each.fact) for each in values))


def _test(template: str, out: Writer, *operands: Operand) -> str:
    return template.format(*out.take(*operands[:-1]))


TRANSLATIONS[op.IDIV] = partial(_divided, "//", "divide")
TRANSLATIONS[op.IMOD] = partial(_divided, "%", "remainder")
CONDITIONS.update({opcode: partial(_test, template) for opcode, template in _TESTS.items()})
