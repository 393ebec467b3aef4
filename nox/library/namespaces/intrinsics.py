"""Functions that the compiler calls, and no script can name."""

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access
from nox.library.registry import BUILDS, Group, Parameter
from nox.library.types import JSON, VOID, StructType, Value
from nox.library.values import defaults, sizes
from nox.library.values.casting import described

INTRINSICS = Group("nox")

_VALUE = Parameter("value", JSON)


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
