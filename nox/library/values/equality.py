"""`==` on values of any type."""

from collections.abc import Iterator

from nox.library.context import Context
from nox.library.types import Value
from nox.library.values.numbers import WideInt
from nox.library.values.walking import STEP_WORK, Trail, paced

_LONG_STRING = 256
_FEW = 64
_COMPARED_AS_DOUBLES = ({int, float}, {WideInt, float})


def equal(context: Context, left: Value, right: Value) -> bool:
    """Containers are equal when their contents are. An int can equal a double, never a boolean."""
    kind = type(left)
    if kind is type(right):
        if kind is list or kind is dict:
            if len(left) != len(right):
                return False
            if len(left) <= _FEW and (verdict := _equal_if_flat(context, left, right)) is not None:
                return verdict
        elif kind is not str or len(left) <= _LONG_STRING:
            return bool(left == right)
    return _walked(context, left, right)


def _equal_if_flat(context: Context, left: Value, right: Value) -> bool | None:
    """For two containers of one kind and length. None at the first member that needs a walk."""
    context.spend(STEP_WORK * (len(left) + 1))
    is_array = type(left) is list
    keys: Value = range(len(left)) if is_array else left
    for key in keys:
        if not is_array and (len(key) > _LONG_STRING or key not in right):
            return None
        one, other = left[key], right[key]
        kind = type(one)
        if kind is not type(other) or kind is list or kind is dict:
            return None
        if kind is str and len(one) > _LONG_STRING:
            return None
        if one != other:
            return False
    return True


def _walked(context: Context, left: Value, right: Value) -> bool:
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
