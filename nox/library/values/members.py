"""Reading and writing the members of a json value, whose kind is known only at run time."""

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access, out_of_bounds, quoted
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.casting import described

LONG_KEY = 256
_SPARSE_ENTRY = 512  # Bytes of table for each key, of which a full one takes under 100.


def read(context: Context, holder: Value, key: str | int | None) -> Value:
    """`holder[key]`. A missing key gives null."""
    if type(holder) is dict and type(key) is str and len(key) <= LONG_KEY:
        return holder.get(key)
    _check(context, holder, key, "read")
    return holder.get(key) if type(key) is str else holder[key]


def write(context: Context, holder: Value, key: str | int | None, value: Value) -> None:
    if type(holder) is not dict or type(key) is not str or len(key) > LONG_KEY:
        _check(context, holder, key, "set")
    if type(key) is str and key not in holder:
        context.check_collection(len(holder) + 1, sizes.BARE_ENTRY)
        context.charge(sizes.ENTRY)
    holder[key] = value


def remove(context: Context, holder: Value, key: str) -> None:
    _check(context, holder, key, "remove")
    holder.pop(key, None)
    compact(holder)


def compact(table: dict[Value, Value]) -> None:
    """Python keeps the places of removed keys, and every walk would have to step over them."""
    if table.__sizeof__() > _SPARSE_ENTRY * (len(table) + 8):
        kept = list(table.items())
        table.clear()
        table.update(kept)


def note_lookup(context: Context, key: str) -> None:
    """Hashing and comparing a key take time that grows with it."""
    if len(key) > LONG_KEY:
        context.spend(len(key))


def _check(context: Context, holder: Value, key: str | int | None, action: str) -> None:
    if type(key) is str and type(holder) is dict:
        note_lookup(context, key)
    elif type(key) is int and type(holder) is list:
        if not 0 <= key < len(holder):
            raise out_of_bounds(key, len(holder))
    elif key is None:
        raise null_access("use null as a key")
    else:
        member = f"the key {quoted(key)}" if isinstance(key, str) else f"element {key}"
        if holder is None:
            raise null_access(f"{action} {member} of null")
        raise Fault(
            ErrorType.TYPE,
            f"Cannot {action} {member} of {described(holder)}.",
            "Only an object has keys, and only an array has elements.",
        )
