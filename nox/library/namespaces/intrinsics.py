"""Functions that the compiler calls, and no script can name."""

from operator import le, lt

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access
from nox.library.registry import BUILDS, READS, Group, Parameter
from nox.library.types import BOOLEAN, JSON, VOID, StructType, Value
from nox.library.values import defaults, sizes
from nox.library.values.casting import described
from nox.library.values.numbers import WideInt, json_integer, wrap

INTRINSICS = Group("nox")

_VALUE = Parameter("value", JSON)
_OTHER = Parameter("other", JSON)
_NUMBERS = {int, float, WideInt}


@INTRINSICS.declare(JSON, "elements", _VALUE)
def elements(value: Value) -> list[Value]:
    """The same value, once it is known to be an array."""
    if type(value) is list:
        return value
    if value is None:
        raise null_access("go over the elements of null")
    raise Fault(
        ErrorType.TYPE,
        f"Cannot go over the elements of {described(value)}: only an array has any.",
        "For an object, start from its `keys()`." if type(value) is dict else None,
    )


@INTRINSICS.declare(JSON, "copy", _VALUE, effects=BUILDS)
def copy(context: Context, array: Value) -> list[Value]:
    """What a lambda goes over, if it could change the array itself."""
    size = sizes.reserve_array(context, len(elements(array)))
    return context.watch(list(array), size)


@INTRINSICS.declare(JSON, "deepCopy", _VALUE, effects=BUILDS)
def deep_copy(context: Context, value: Value) -> Value:
    """The arguments of a call that is put off."""
    from nox.library.values import copying

    return copying.deep_copy(context, value)


@INTRINSICS.declare(VOID, "extend", Parameter("array", JSON), _VALUE, effects=BUILDS)
def extend(context: Context, array: list[Value], more: Value) -> None:
    """Adds the elements of another array."""
    context.check_collection(len(array) + len(elements(more)), sizes.BARE_ELEMENT)
    context.charge(sizes.ELEMENT * len(more))
    array += more


@INTRINSICS.declare(VOID, "complete", _VALUE, Parameter("type", JSON), effects=BUILDS)
def complete(context: Context, literal: dict[str, Value], struct: StructType) -> None:
    """Adds the fields that a struct's literal has left out."""
    defaults.complete(context, literal, struct)


@INTRINSICS.declare(JSON, "negate", _VALUE, effects=BUILDS)
def negate(context: Context, number: Value) -> Value:
    """`-number`, for json."""
    if number is None:
        raise null_access("negate null")
    if type(number) not in _NUMBERS:
        raise Fault(ErrorType.TYPE, f"Cannot negate {described(number)}.")
    if type(number) is WideInt:
        context.charge(number.__sizeof__())
        return json_integer(-number)
    return wrap(-number) if type(number) is int else -number


@INTRINSICS.declare(BOOLEAN, "<", _VALUE, _OTHER, effects=READS)
def is_less(context: Context, left: Value, right: Value) -> bool:
    """`left < right`, where one is json."""
    return bool(lt(*_comparable(context, left, right)))


@INTRINSICS.declare(BOOLEAN, "<=", _VALUE, _OTHER, effects=READS)
def is_at_most(context: Context, left: Value, right: Value) -> bool:
    """`left <= right`, where one is json."""
    return bool(le(*_comparable(context, left, right)))


def _comparable(context: Context, left: Value, right: Value) -> tuple[Value, Value]:
    kinds = {type(left), type(right)}
    if kinds == {str}:
        context.spend(min(len(left), len(right)))
    elif left is None or right is None:
        raise null_access("put null in order")
    elif not kinds <= _NUMBERS:
        message = f"Cannot put {described(left)} and {described(right)} in order."
        advice = "Read a number in a string with `toDouble()`." if str in kinds else None
        raise Fault(ErrorType.TYPE, message, advice)
    return (float(left), float(right)) if float in kinds else (left, right)
