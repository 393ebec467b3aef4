"""Arrays, structs and json."""

from types import NoneType

from nox.bytecode import opcodes as op
from nox.bytecode.opcodes import Operand
from nox.jit.facts import bounds, of_value
from nox.jit.ranges import Range
from nox.jit.translation.memory import SHORT, admitted, affordable, either, is_within, unless_within
from nox.jit.translation.table import translates
from nox.jit.writer import INDENT, LEAVE, Expr, Writer
from nox.library.types import Type
from nox.library.values import sizes


@translates(op.ANEW)
def new_array(out: Writer, a: Operand, values: tuple[Operand, ...]) -> None:
    literal = f"[{', '.join(map(str, out.take(*values)))}]"
    _new(out, a, literal, sizes.ARRAY + sizes.ELEMENT * len(values))


@translates(op.HNEW)
def new_object(out: Writer, a: Operand, _: tuple[str, ...], values: tuple[Operand, ...]) -> None:
    entries = (f"{out.datum(1, n)}: {value}" for n, value in enumerate(out.take(*values)))
    _new(out, a, f"{{{', '.join(entries)}}}", sizes.OBJECT + sizes.ENTRY * len(values))


def _new(out: Writer, a: Operand, literal: str, size: int) -> None:
    quick = [f"{a} = {literal}", *admitted(out, a)]
    either(out, [affordable(size)], quick, [f"{a} = admit(meter, {literal}, {size})"])


@translates(op.AFILL)
def fill_array(out: Writer, a: Operand, values: tuple[Operand, ...]) -> None:
    array, *elements = out.settled(a, *values)
    out.statement(f"fill(meter, {array}, [{', '.join(map(str, elements))}])")


@translates(op.AGET)
def get_element(out: Writer, a: Operand, b: Operand, c: Operand, wanted: Type) -> None:
    array, index = out.take(b, c, unwrapped=True)
    found = f"{array}[{natural(out, index)}]"
    out.define(a, checked(out, found, wanted) if out.aliasing.suspects_arrays else found)


@translates(op.ASET)
def set_element(out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    array, index, value = out.take(a, b, c, unwrapped=True)
    out.statement(f"{array}[{natural(out, index)}] = {out.wrapped(value)}")


def natural(out: Writer, index: Expr) -> str:
    """Python would count a negative index from the end. One that has overflowed is out of range."""
    if bounds(index.fact).low >= 0:
        return index.text
    first, again = out.twice(index)
    return f"{again} if {first} >= 0 else None"


def checked(out: Writer, found: str, wanted: Type) -> str:
    held_as = wanted.plain.held_as
    if held_as is None:
        return found
    first, again = out.twice(Expr(found, None, 1))
    test = f"type({first}) is {held_as.__name__}"
    test += "" if wanted.is_primitive else f" or {again} is None"
    otherwise = f"widen({again})" if held_as is float else "leave()"
    return f"{again} if {test} else {otherwise}"


@translates(op.HACC)
def get_field(out: Writer, a: Operand, b: Operand, name: str, wanted: Type) -> None:
    struct, key = out.take(b)[0], out.datum(2)
    if name not in out.aliasing.suspect_fields:
        out.define(a, f"{struct}[{key}]")
    else:
        found = f"{struct}[{key}]" if wanted.is_primitive else f"get({struct}, {key})"
        out.define(a, checked(out, found, wanted))


@translates(op.HMOD)
def set_field(out: Writer, a: Operand, name: str, c: Operand) -> None:
    key = Expr(out.datum(1), of_value(name), constant=name)
    # A long literal is given its later fields this way.
    if name in out.aliasing.suspect_fields or out.aliasing.has_long_literals:
        struct, value = out.settled(a, c)
        slow = f"leave() if {struct} is None else write(meter, {struct}, {key}, {value})"
        write_key(out, struct._replace(fact=dict), key, value, slow)
    else:
        struct, value = out.take(a, c)
        out.statement(f"{struct}[{key}] = {value}")


@translates(op.JGET)
def get_member(out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    holder, key = out.take_first(b, c)
    if isinstance(key.fact, Range):
        first, again = out.twice(holder)
        out.define(a, f"{again}[{natural(out, key)}] if type({first}) is list else leave()")
    else:
        out.define(a, f"get({holder}, {short_key(out, key)})")


def short_key(out: Writer, key: Expr) -> str:
    """Null raises, and a long one is reported to the meter."""
    if is_within(key, SHORT):
        return key.text
    out.is_costly = True
    first, again = out.twice(key)
    return f"{again} if len({first}) <= {SHORT} else noted(meter, {again})"


@translates(op.JSET)
def set_member(out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    holder, key, value = out.settled(a, b, c)
    if isinstance(key.fact, Range):
        store = f"{holder}[{natural(out, key)}] = {value}"
        out.statement(f"if type({holder}) is not list:", INDENT + LEAVE, store)
    else:
        write_key(out, holder, key, value, f"write(meter, {holder}, {key}, {value})")


def write_key(out: Writer, holder: Expr, key: Expr, value: Expr, otherwise: str) -> None:
    """Only replacing a member is quick, since a new one must be checked and charged for."""
    out.is_costly |= not is_within(key, SHORT)
    tests = [] if holder.fact is dict else [f"type({holder}) is dict"]
    tests += [*unless_within(key, SHORT), f"{key} in {holder}"]
    store = f"{holder}[{key}] = {value}"
    out.statement(f"if {' and '.join(tests)}:", INDENT + store, "else:", INDENT + otherwise)


@translates(op.CAST)
def cast_json(out: Writer, a: Operand, b: Operand, wanted: Type) -> None:
    (value,) = out.take(b)
    if wanted.held_as in (list, dict, None):
        out.is_costly = True
        out.define(a, f"cast(meter, {value}, {out.datum(2)})")
        if wanted.held_as:  # It may add fields, so no reading may be moved before it.
            out.flush()
        return
    assert wanted.held_as is not None
    first, again = out.twice(value)
    slow = f"cast(meter, {again}, {out.datum(2)})"
    out.define(a, f"{again} if type({first}) is {wanted.held_as.__name__} else {slow}")


@translates(op.UNBOX)
def unbox(out: Writer, a: Operand, b: Operand, _: Type) -> None:
    (value,) = out.take(b)
    if value.is_constant:
        out.define(a, "leave()" if value.constant is None else value.text)
    else:
        first, again = out.twice(value)
        out.define(a, f"leave() if {first} is None else {again}")


@translates(op.VEQ)
def compare_contents(out: Writer, a: Operand, b: Operand, c: Operand) -> None:
    left, right = out.take(b, c)
    if any(each.is_constant and each.fact is NoneType for each in (left, right)):
        other = right if left.is_constant and left.constant is None else left
        out.define(a, repr(other.constant is None) if other.is_constant else f"{other} is None")
    elif is_within(left, SHORT) or is_within(right, SHORT):
        out.define(a, f"{left} == {right}")
    else:
        out.is_costly = True
        out.define(a, f"equal(meter, {left}, {right})")
