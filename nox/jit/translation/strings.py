"""Joining and comparing strings."""

from nox.bytecode import opcodes as op
from nox.bytecode.opcodes import Operand
from nox.jit.facts import is_string
from nox.jit.ranges import Range
from nox.jit.translation.memory import (
    ROOMY,
    SHORT,
    admitted,
    affordable,
    either,
    is_within,
    new_text,
    unless_ascii,
)
from nox.jit.translation.table import translates
from nox.jit.writer import INDENT, LEAVE, SCRATCH, Expr, Writer
from nox.library.values import sizes
from nox.vm.meter import QUANTUM
from nox.vm.steps.strings import LONG

_UNAFFORDABLE = QUANTUM + 1


def length(text: Expr) -> str:
    return str(len(text.constant)) if type(text.constant) is str else f"len({text})"


@translates(op.SCONCAT)
def concatenate(out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    left, right = out.settled(b, c)
    out.is_costly = True
    size = f"{length(left)} - {length(right)} - {sizes.STRING}"
    either(
        out,
        [*unless_ascii(left, right), affordable(size)],
        [f"{a} = {left} + {right}", *admitted(out, a)],
        [f"{a} = joined(meter, {left}, {right})"],
    )


@translates(op.SJOIN)
def join_template(out: Writer, a: Operand, operands: tuple[Operand, ...]) -> None:
    parts = out.settled(*operands)
    out.is_costly = True
    general = f"template(meter, [{', '.join(map(str, parts))}])"
    pieces = [_piece(each) for each in parts]
    if None in pieces:
        out.statement(f"{a} = {general}")
        return
    lengths = [
        length(each) for each in parts if is_string(each.fact) and not is_within(each, SHORT)
    ]
    guards = [f"{' + '.join(lengths)} <= {ROOMY}"] if lengths else []
    new_text(out, a, guards, 'f"' + "".join(f"{{{each}}}" for each in pieces) + '"', general)


def _piece(part: Expr) -> str | None:
    if is_string(part.fact) or isinstance(part.fact, Range):
        return part.text
    return f"spelled(meter, {part})" if part.fact in (float, bool) else None


@translates(op.SAPPEND)
def append_to_local(out: Writer, a: Operand, b: Operand) -> None:
    old, piece = out.settled(a, b)
    _append(out, old, piece, None)


@translates(op.GAPPEND)
def append_to_global(out: Writer, a: Operand, b: Operand, number: int) -> None:
    old, piece = out.settled(a, b)
    _append(out, old, piece, f"shared[{number}]")


@translates(op.HAPPEND)
def append_to_member(out: Writer, a: Operand, b: Operand, c: Operand, d: Operand) -> None:
    old, piece, holder, key = out.settled(a, b, c, d)
    _append(out, old, piece, f"{holder}[{key}]")


def _append(out: Writer, old: Expr, piece: Expr, place: str | None) -> None:
    """As in the interpreter, a long string that nothing else holds is charged only its growth."""
    out.is_costly = True
    if place:
        out.statement(f"if {place} is not {old}:", INDENT + LEAVE)
    grow = [f"{old} += {piece}"]
    if place:
        grow = [f"{place} = None", *grow, f"{place} = {old}", f"{old} = None"]
    holders = 2 if place else 1
    size = out.scratch()
    is_alone = f"references({old}) == {holders + 1} and {size} <= largest"
    growth = f"{length(piece)} if {is_alone} else {_UNAFFORDABLE}"
    short = f"{size} + {sizes.STRING} if ({size} := len({old}) + {length(piece)}) <= {LONG}"
    slow = [
        " = ".join([*out.dead_references(), SCRATCH, "None"]),
        f"if grows_in_place(meter, {old}, {piece}, {holders}):",
        *(INDENT + line for line in grow),
        "else:",
        f"{INDENT}{place or old} = joined(meter, {old}, {piece})",
    ]
    if old.text == piece.text:
        out.statement(slow[-1].strip())
        return
    tests = [*unless_ascii(old, piece), affordable(f"({short} else {growth})")]
    young = admitted(out, place or old.text)
    young = [f"if {size} <= {LONG}:", INDENT + young[0]] if young else []
    either(out, tests, [*grow, *young], slow)


@translates(op.SEQ, op.SLT, op.SLE)
def compare(out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    sign = {op.SEQ: "==", op.SLT: "<", op.SLE: "<="}[out.instruction[0]]
    left, right = out.take(b, c)
    if is_within(left, SHORT) or is_within(right, SHORT):
        out.define(a, f"{left} {sign} {right}")
        return
    out.is_costly = True
    first, again = out.twice(left)
    is_short = f"{first} is None or len({again}) <= {SHORT}"
    out.define(a, f"({again} if {is_short} else noted(meter, {again})) {sign} {right}")
