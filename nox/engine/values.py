"""Values are copied as they cross between a host and a sandbox, so that the two share nothing."""

import math
from collections.abc import Mapping
from typing import Any

from nox.library.context import Context
from nox.library.types import DOUBLE, INT, JSON, Type, Value
from nox.library.values import sizes
from nox.library.values.numbers import MOST_DIGITS, WideInt, json_integer
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, paced, too_deep
from nox.syntax.tokens import INT_MAX, INT_MIN
from nox.vm.events import Trip
from nox.vm.limits import LIMITS, Limits
from nox.vm.meter import Meter

_NO_LIMITS = Limits(**dict.fromkeys(LIMITS, 0))
_PLAIN = (bool, type(None))
_LAST_EXACT = 2**53  # Beyond it, a double may stand for a neighbour of the number that was meant.


class _Nowhere:
    """Surroundings in which no time passes."""

    elapsed = cpu_elapsed = random = staticmethod(float)
    now = staticmethod(int)

    def check_interrupted(self) -> None:
        pass


def unmetered() -> Context:
    """For work on the host's own data, which no script's limits apply to."""
    return Meter(_NO_LIMITS, _Nowhere(), lambda: ((), 0))


class Copier:
    """Copies a host's values in, looking at the clock as it goes.

    A part that is held many times is copied each time, so a small value can stand for a huge one.
    """

    def __init__(self, context: Context, most_repeated: float = math.inf) -> None:
        self.context = context
        self.size = 0  # Of all the copies as text, roughly.
        self.has_huge_int = False  # One beyond 64 bits that is not from JSON, and so no double.
        self._most_repeated = most_repeated
        self._repeated = 0

    def imported(self, original: object, type_: Type) -> Value:
        """A copy made of plain values only, with each number of the kind that is declared for it.

        Raises `ValueError` with a phrase that completes "but …", or `Trip`.
        """
        root: list[Value] = [original]
        pending: list[tuple[Value, Type, int]] = [(root, type_.array, 0)]
        seen: set[int] = set()
        while pending:
            holder, shape, depth = pending.pop()
            members: Any = enumerate(holder) if type(holder) is list else holder.items()
            for key, value in paced(self.context, members, len(holder)):
                wanted = shape.member(key).plain
                if type(value) is str:
                    self.size += len(value)
                elif type(value) in _PLAIN:
                    continue
                elif (copy := _container(value)) is None:
                    holder[key] = self._scalar(value, wanted)
                elif depth >= DEEPEST_VALUE:
                    raise ValueError(f"it contains itself, or is nested over {DEEPEST_VALUE} deep")
                else:
                    self._count(copy, is_repeated=id(value) in seen)
                    seen.add(id(value))
                    holder[key] = copy
                    pending.append((copy, wanted, depth + 1))
        return root[0]

    def _scalar(self, value: object, wanted: Type) -> Value:
        if type(value) is int and not INT_MIN <= value <= INT_MAX:
            self.has_huge_int = True
        elif type(value) is WideInt and self.has_huge_int:
            value = int(value)
        return _scalar(value, wanted)

    def _count(self, copy: Value, *, is_repeated: bool) -> None:
        self.context.spend(len(copy))
        self.size += 2 * len(copy) + (sum(map(len, copy)) if type(copy) is dict else 0)
        self._repeated += sizes.shallow(copy) * is_repeated
        if self._repeated > self._most_repeated:
            raise Trip("max_memory", self._repeated, self._most_repeated)


def _container(value: Any) -> Value:
    """A shallow copy, or None of what is no container."""
    if isinstance(value, int | float):
        return None
    if hasattr(type(value), "__dataclass_fields__"):
        from dataclasses import fields

        return {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        if not all(isinstance(name, str) for name in value):
            raise ValueError("it has a key that is not a string")
        return {str.__str__(name): member for name, member in value.items()}
    return list(value) if isinstance(value, list | tuple) else None


def _scalar(value: object, wanted: Type) -> Value:
    if isinstance(value, str):
        return str.__str__(value)  # Of a subclass, such as an enum, only the text.
    if isinstance(value, int):
        number = json_integer(int(value))
        may_be_wide = wanted is JSON or (wanted is DOUBLE and type(value) is WideInt)
        if type(number) is WideInt and not may_be_wide:
            raise ValueError("it has a number that does not fit in 64 bits")
        if type(number) is WideInt and abs(number) >= 10**MOST_DIGITS:
            raise ValueError(f"it has a number of over {MOST_DIGITS} digits")
        return float(number) if wanted is DOUBLE else number
    if isinstance(value, float):
        # JSON Schema takes 3.0 for an integer, and many clients send one so.
        is_int = wanted is INT and value.is_integer() and abs(value) < _LAST_EXACT
        return int(value) if is_int else float(value)
    raise ValueError(f"it has a Python `{type(value).__name__}`, which Nox has no type for")


def exported(context: Context, values: tuple[Value, ...]) -> tuple[Value, ...]:
    """Copies in which no part is shared, so what they cost the host is what the script pays."""
    root = list(values)
    pending: list[tuple[Value, int]] = [(root, 0)]
    size = 0
    while pending:
        container, depth = pending.pop()
        if depth > DEEPEST_VALUE:
            raise too_deep("passed to a plugin")
        context.spend(STEP_WORK * (len(container) + 1))
        for key, member in enumerate(container) if type(container) is list else container.items():
            if type(member) is str:
                size += len(member)
            elif type(member) is WideInt:
                container[key] = int(member)
                size += member.__sizeof__()
            elif type(member) is list or type(member) is dict:
                size += sizes.shallow(member)
                context.make_room(size)
                container[key] = member.copy()
                pending.append((container[key], depth + 1))
    context.make_room(size)
    return tuple(root)


def checked_size(context: Context, root: Value) -> int:
    """What there is to pay for a value that a `Copier` gave, if no part of it is too large."""
    pending, size = [root], 0
    while pending:
        value = pending.pop()
        context.spend(STEP_WORK)
        if type(value) is str:
            context.check_collection(1, len(value) * sizes.width(value))
        elif type(value) is list:
            context.check_collection(len(value), sizes.BARE_ELEMENT)
            pending += value
        elif type(value) is dict:
            context.check_collection(len(value), sizes.BARE_ENTRY)
            pending += [*value, *value.values()]
        else:
            continue
        size += sizes.shallow(value)
    return size
