"""Paying for new values straight from the meter's purse, when it holds enough."""

from nox.bytecode.opcodes import Operand
from nox.jit.facts import Ascii
from nox.jit.writer import INDENT, Expr, Writer
from nox.library.values import sizes

SHORT = 256  # Below this many characters, work on a string need not be reported to the meter.
ROOMY = 1 << 16  # A string of this length may be built before it is charged for.


def is_within(text: Expr, length: int) -> bool:
    """Whether it is known to be a string, and no longer than this."""
    if isinstance(text.fact, Ascii):
        return text.fact.longest <= length
    return type(text.constant) is str and len(text.constant) <= length


def unless_within(text: Expr, length: int) -> list[str]:
    """The test, if one is needed. It raises for null."""
    return [] if is_within(text, length) else [f"len({text}) <= {length}"]


def unless_ascii(*texts: Expr) -> list[str]:
    return [f"isascii({each})" for each in texts if not isinstance(each.fact, Ascii)]


def affordable(size: object) -> str:
    return f"(left := purse[0] - {size}) >= 0"


def either(out: Writer, tests: list[str], quick: list[str], otherwise: list[str]) -> None:
    """`tests` end with `affordable`. The first of `quick` may still raise."""
    out.statement(
        f"if {' and '.join(tests)}:",
        *(INDENT + line for line in (*quick, "purse[0] = left")),
        "else:",
        *(INDENT + line for line in otherwise),
    )


def admitted(out: Writer, register: Operand | str, *, is_all_new: bool = False) -> list[str]:
    """What `Meter.watch` does."""
    size = "left - purse[0]" if is_all_new else "purse[0] - left"
    return [f"remember(({register}, {size}))"] if out.is_tight else []


def new_text(out: Writer, a: Operand | None, guards: list[str], text: str, otherwise: str) -> None:
    """A string that the guards show to be short. Only ASCII takes the quick way."""
    made, result = out.scratch(), a or out.scratch()
    is_ascii = isinstance(out.facts.result(out.instruction, out.known), Ascii)
    if is_ascii:
        tests = [*guards, affordable(f"{sizes.STRING} - len({made} := {text})")]
    else:
        tests = [*guards, f"isascii({made} := {text})", affordable(f"{sizes.STRING} - len({made})")]
    quick = [f"{result} = {made}", f"{made} = None", *admitted(out, result)]
    either(out, tests, quick, [f"{result} = {otherwise}"])
