"""Reading and writing the entries of a map. A new key, or an odd value, goes to the library."""

from nox.bytecode.opcodes import Operand
from nox.jit.ranges import Range
from nox.jit.translation.library import INLINED
from nox.jit.translation.memory import SHORT, unless_within
from nox.jit.writer import INDENT, Expr, Writer
from nox.library.types import Type


def _lookup(out: Writer, key: Expr) -> tuple[list[str], str]:
    """Tests that the key is quick to find, and the key as the map keeps it. Null raises."""
    if isinstance(key.fact, Range):
        return [], f'f"{{{key}}}"'
    return unless_within(key, SHORT), key.text


def _read(out: Writer, a: Operand | None, *arguments: Operand) -> None:
    values = holder, key, *_, wanted = out.settled(*arguments)
    is_null = f"{holder} is None" + f" or {key} is None" * (not isinstance(key.fact, Range))
    slow = f"leave() if {is_null} else {out.library_call(*values)}"
    held_as = wanted.constant.held_as if isinstance(wanted.constant, Type) else None
    if held_as is None:
        out.statement(f"{a} = {slow}" if a else slow)
        return
    (tests, text), found = _lookup(out, key), out.scratch()
    tests.append(f"type({found} := get({holder}, {text})) is {held_as.__name__}")
    out.statement(f"{a or found} = {found} if {' and '.join(tests)} else {slow}")


def _write(out: Writer, _: None, *arguments: Operand) -> None:
    holder, key, value = out.settled(*arguments)
    (tests, text), kept = _lookup(out, key), out.scratch()
    tests.append(f"({kept} := {text}) in {holder}")
    quick, slow = f"{holder}[{kept}] = {value}", out.library_call(holder, key, value)
    out.statement(f"if {' and '.join(tests)}:", INDENT + quick, "else:", INDENT + slow)


INLINED.update(dict.fromkeys(("entry.read", "entry.readOr", "map.get", "map.getOrPut"), _read))
INLINED["entry.write"] = _write
