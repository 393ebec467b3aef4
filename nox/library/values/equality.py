"""`==` on values of any type."""

from collections.abc import Iterator

from nox.library.context import Context
from nox.library.types import Value
from nox.library.values.numbers import WideInt
from nox.library.values.walking import Trail, paced

_LONG_STRING = 256
_COMPARED_AS_DOUBLES = ({int, float}, {WideInt, float})


def equal(context: Context, left: Value, right: Value) -> bool:
    """Containers are equal when their contents are. An int can equal a double, never a boolean."""
    trail = Trail("compared")
    pending: list[Iterator[tuple[Value, Value]]] = [iter([(left, right)])]
    while pending:
        for one, other in pending[-1]:
            kind = type(one)
            if kind is not type(other):
                if {kind, type(other)} not in _COMPARED_AS_DOUBLES or float(one) != float(other):
                    return False
            elif kind is list or kind is dict:
                if len(one) != len(other):
                    return False
                if trail.enter((id(one), id(other)), len(pending)):
                    pairs = (
                        zip(one, other, strict=True)
                        if kind is list
                        else _by_key(context, one, other)
                    )
                    pending.append(paced(context, pairs, len(one)))
                    break
            else:
                if kind is str and len(one) > _LONG_STRING:
                    context.spend(len(one))
                if one != other:
                    return False
        else:
            pending.pop()
    return True


def _by_key(
    context: Context, one: dict[str, Value], other: dict[str, Value]
) -> Iterator[tuple[Value, Value]]:
    for key, value in one.items():
        if len(key) > _LONG_STRING:
            context.spend(len(key))
        yield value, other.get(key, ...)
