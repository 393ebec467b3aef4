"""Values are copied as they cross between a host and a sandbox, so that the two share nothing."""

from collections.abc import Mapping

from nox.library.context import Context
from nox.library.types import DOUBLE, JSON, ArrayType, StructType, Type, Value
from nox.library.values import sizes
from nox.library.values.numbers import MOST_DIGITS, WideInt, json_integer
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, too_deep

_PLAIN = (str, bool, float, type(None))


def imported(original: object, type_: Type) -> Value:
    """A copy made of plain values only, with ints widened wherever a double is declared.

    Raises `ValueError` with a phrase that completes "but …".
    """
    root: list[Value] = [original]
    pending: list[tuple[Value, int | str, Type, int]] = [(root, 0, type_, 1)]
    while pending:
        holder, key, wanted, depth = pending.pop()
        value = holder[key]
        if type(value) in _PLAIN:
            continue
        if hasattr(type(value), "__dataclass_fields__"):
            from dataclasses import fields

            value = {field.name: getattr(value, field.name) for field in fields(value)}
        if not isinstance(value, list | tuple | Mapping):
            holder[key] = _scalar(value, wanted)
        elif depth > DEEPEST_VALUE:
            raise ValueError(f"it contains itself, or is nested over {DEEPEST_VALUE} deep")
        elif isinstance(value, Mapping):
            if not all(isinstance(name, str) for name in value):
                raise ValueError("it has a key that is not a string")
            copy = holder[key] = {str.__str__(name): member for name, member in value.items()}
            types = wanted.fields if isinstance(wanted, StructType) else {}
            pending += [(copy, name, types.get(name, JSON), depth + 1) for name in copy]
        else:
            holder[key] = list(value)
            element = wanted.element if isinstance(wanted, ArrayType) else JSON
            pending += [(holder[key], index, element, depth + 1) for index in range(len(value))]
    return root[0]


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
        return float(value)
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


def charge_for(context: Context, root: Value) -> None:
    """Check and pay for a value that `imported` gave."""
    pending, size = [root], 0
    while pending:
        value = pending.pop()
        if type(value) is str:
            context.check_object(len(value) * sizes.width(value))
        elif type(value) is list:
            context.check_collection(len(value), sizes.BARE_ELEMENT)
            pending += value
        elif type(value) is dict:
            context.check_collection(len(value), sizes.BARE_ENTRY)
            pending += [*value, *value.values()]
        else:
            continue
        size += sizes.shallow(value)
    context.charge(size)
