"""Which types each operator takes, and what it gives."""

from nox.library.types import (
    BOOLEAN,
    DOUBLE,
    INT,
    JSON,
    NULL,
    NUMBERS,
    STRING,
    MapType,
    StructType,
    Type,
    converts,
    is_accepted,
)

ARITHMETIC = frozenset({"+", "-", "*", "/", "%"})
BITWISE = frozenset({"&", "|", "^", "<<", ">>", ">>>"})
ORDERING = frozenset({"<", "<=", ">", ">="})
EQUALITY = frozenset({"==", "!="})
LOGICAL = frozenset({"&&", "||"})

UNARY_OPERANDS = {"-": (*NUMBERS, JSON), "!": (BOOLEAN,), "~": (INT,)}


def binary_result(operator: str, left: Type, right: Type) -> Type | None:
    """None if the operator does not take these types."""
    if operator in EQUALITY:
        return BOOLEAN if is_accepted(left, right) or is_accepted(right, left) else None
    left, right = left.plain, right.plain
    are_numbers = left in NUMBERS and right in NUMBERS
    if operator in ARITHMETIC:
        if are_numbers:
            return INT if left is right is INT else DOUBLE
        return STRING if operator == "+" and left is right is STRING else None
    if operator in BITWISE:
        return INT if left is right is INT else None
    if operator in ORDERING:
        kinds = {left, right} - {JSON}  # What json holds is checked as the program runs.
        is_allowed = kinds <= set(NUMBERS) or kinds == {STRING}
    else:
        is_allowed = left is right is BOOLEAN
    return BOOLEAN if is_allowed else None


def common_type(one: Type, other: Type) -> Type | None:
    """The type of a literal or a conditional that holds both, if there is one."""
    if converts(other, one) and one is not NULL:
        return one
    if converts(one, other):
        return other
    if NULL in (one, other):
        return (other if one is NULL else one).nullable
    if (one, other) != (one.plain, other.plain) and (plain := common_type(one.plain, other.plain)):
        return plain.nullable
    are_objects = all(isinstance(each, StructType | MapType) for each in (one, other))
    return JSON if are_objects or JSON in (one, other) else None
