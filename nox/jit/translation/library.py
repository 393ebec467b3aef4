"""The commonest library calls, written out. All but their usual case goes to the library itself."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from nox.bytecode.opcodes import Operand
from nox.jit.translation.containers import natural, short_key, write_key
from nox.jit.translation.memory import (
    ROOMY,
    SHORT,
    admitted,
    affordable,
    either,
    is_within,
    new_text,
    unless_ascii,
    unless_within,
)
from nox.jit.writer import Writer
from nox.library.registry import END
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING, Type
from nox.library.values import sizes

_Inliner = TypeVar("_Inliner", bound=Callable[..., None])

INLINED: dict[str, Callable[..., None]] = {}
_EXACT_IN_INT = 2.0**62
_LONGEST_LINE = 2048
_SHORT_PART = 8


def _inlines(*names: str) -> Callable[[_Inliner], _Inliner]:
    def register(inliner: _Inliner) -> _Inliner:
        INLINED.update(dict.fromkeys(names, inliner))
        return inliner

    return register


def _formula(template: str, out: Writer, a: Operand | None, *arguments: Operand) -> None:
    out.define(a, template.format(*out.take(*arguments)))


for _name, _template in {
    "array.length": "len({})",
    "string.length": "len({})",
    "int.toDouble": "{} + 0.0",
    "Math.abs": "abs({})",
    "Math.pow": "pow({}, {})",
    **{f"Math.{name}": name + "({})" for name in ("sqrt", "sin", "cos", "log", "exp")},
}.items():
    INLINED[_name] = partial(_formula, _template)


def _rounded(helper: str, out: Writer, a: Operand | None, x: Operand) -> None:
    first, again = out.twice(out.take(x)[0])
    is_usual = f"{-_EXACT_IN_INT} < {first} < {_EXACT_IN_INT}"
    out.define(a, f"{helper}({again}) if {is_usual} else {out.library_call(again)}")


def _chosen(sign: str, out: Writer, a: Operand | None, *arguments: Operand) -> None:
    x, y = out.settled(*arguments)
    out.define(a, f"{x} if {x} {sign} {y} else {y} if {y} {sign} {x} else {out.library_call(x, y)}")


INLINED["Math.floor"] = partial(_rounded, "floor")
INLINED["Math.ceil"] = partial(_rounded, "ceil")
INLINED["double.toInt"] = partial(_rounded, "trunc")
INLINED["Math.min"] = partial(_chosen, "<")
INLINED["Math.max"] = partial(_chosen, ">")


@_inlines("int.min", "int.max")
def _extreme(out: Writer, a: Operand | None, *arguments: Operand) -> None:
    x, y = out.settled(*arguments)
    out.define(a, f"{x} if {x} {'<' if out.instruction[2].name == 'min' else '>'} {y} else {y}")


@_inlines("string.charAt")
def _character_at(out: Writer, a: Operand | None, *arguments: Operand) -> None:
    text, index = out.settled(*arguments)
    found, slow = out.scratch(), out.library_call(text, index)
    character = f"{found} if ({found} := {text}[{natural(out, index)}]) <= last_shared else {slow}"
    out.statement(f"{a or found} = {character}")


@_inlines("string.substring")
def _substring(out: Writer, a: Operand | None, *arguments: Operand) -> None:
    text, start, end = out.settled(*arguments)
    stop = f"len({text})" if end.constant == END else end.text
    guard = f"len({text}) >= {stop} >= {start} >= 0 and {stop} - {start} <= {ROOMY}"
    new_text(out, a, [guard], f"{text}[{start}:{stop}]", out.library_call(text, start, end))


@_inlines("string.upper", "string.lower")
def _recased(out: Writer, a: Operand | None, b: Operand) -> None:
    (text,) = out.settled(b)
    recased = f"{out.instruction[2].name}({text})"
    new_text(out, a, unless_within(text, ROOMY), recased, out.library_call(text))


@_inlines("string.split")
def _split(out: Writer, a: Operand | None, *arguments: Operand) -> None:
    text, separator = out.settled(*arguments)
    made, result = out.scratch(), a or out.scratch()
    each = sizes.ELEMENT + sizes.STRING
    tests = [f"len({text}) <= {_LONGEST_LINE}", *unless_ascii(text), separator.text]
    tests += [f"len({made} := split({text}, {separator})) <= longest"]
    tests += [affordable(f"{sizes.ARRAY} - {each} * len({made}) - len({text})")]
    slow = f"{result} = leave() if {separator} is None else {out.library_call(text, separator)}"
    quick = [f"{result} = {made}", f"{made} = None", *admitted(out, result, is_all_new=True)]
    either(out, tests, quick, [f"{made} = None", slow])


@_inlines("int.toString")
def _int_to_string(out: Writer, a: Operand | None, b: Operand) -> None:
    (number,) = out.settled(b)
    new_text(out, a, [], f'f"{{{number}}}"', out.library_call(number))


@_inlines("array.push")
def _push(out: Writer, _: None, b: Operand, c: Operand) -> None:
    array, value = out.take(b, c)
    first, again = out.twice(array)
    was_costly, slow = out.is_costly, out.library_call(again, value)
    out.is_costly = was_costly
    tests = [f"len({first}) < longest", affordable(sizes.ELEMENT)]
    either(out, tests, [f"append({again}, {value})"], [slow])


@_inlines("array.pop")
def _pop(out: Writer, a: Operand | None, b: Operand, type_: Operand) -> None:
    array, wanted = out.settled(b, type_)
    if out.aliasing.suspects_arrays:
        popped = f"leave() if {array} is None else {out.library_call(array, wanted)}"
    else:
        popped = f"pop({array})"
    out.statement(f"{a} = {popped}" if a else popped)


def _search(template: str, out: Writer, a: Operand | None, *arguments: Operand) -> None:
    text, part = out.settled(*arguments)
    slow = f"leave() if {part} is None else {out.library_call(text, part)}"
    # At worst, all of the part is compared at each position.
    is_linear = "with" in template or is_within(part, _SHORT_PART)
    longest = SHORT if is_linear else _SHORT_PART**2
    out.define(a, f"{template.format(text, part)} if len({text}) <= {longest} else {slow}")


INLINED["string.contains"] = partial(_search, "{1} in {0}")
INLINED["string.indexOf"] = partial(_search, "find({}, {})")
INLINED["string.startsWith"] = partial(_search, "startswith({}, {})")
INLINED["string.endsWith"] = partial(_search, "endswith({}, {})")


@_inlines("json.has")
def _has(out: Writer, a: Operand | None, b: Operand, c: Operand) -> None:
    holder, key = out.settled(b, c)
    slow = f"leave() if {holder} is None or {key} is None else {out.library_call(holder, key)}"
    has = f"({short_key(out, key)}) in {holder}"
    out.define(a, has if holder.fact is dict else f"{has} if type({holder}) is dict else {slow}")


@_inlines("json.size")
def _size(out: Writer, a: Operand | None, b: Operand) -> None:
    (holder,) = out.settled(b)
    is_sized = f"type({holder}) is list or type({holder}) is dict"
    out.define(a, f"len({holder}) if {is_sized} else leave() if {holder} is None else 0")


def _getter(wanted: Type, out: Writer, a: Operand | None, *arguments: Operand) -> None:
    holder, key, default = out.settled(*arguments)
    assert wanted.held_as is not None
    found, slow = out.scratch(), out.library_call(holder, key, default)
    is_right = f"type({found} := get({holder}, {short_key(out, key)})) is {wanted.held_as.__name__}"
    from_object = f"{found} if {is_right} else {default} if {found} is None else {slow}"
    from_other = f"leave() if {key} is None else {default}"
    from_any = f"({from_object}) if type({holder}) is dict else {from_other}"
    out.define(a, from_object if holder.fact is dict else from_any)


for _name, _type in {"Int": INT, "Double": DOUBLE, "String": STRING, "Bool": BOOLEAN}.items():
    INLINED[f"json.get{_name}"] = partial(_getter, _type)


@_inlines("json.setInt", "json.setDouble", "json.setString", "json.setBool", "json.setJson")
def _set(out: Writer, _: None, *arguments: Operand) -> None:
    holder, key, value = out.settled(*arguments)
    slow = (
        f"leave() if {holder} is None or {key} is None else {out.library_call(holder, key, value)}"
    )
    write_key(out, holder, key, value, slow)
