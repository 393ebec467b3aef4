"""Which types each operator takes, and what it gives."""

from nox.library.types import (
    BOOLEAN,
    DOUBLE,
    INT,
    JSON,
    NULL,
    NUMBERS,
    SCALARS,
    STRING,
    StructType,
    Type,
    converts,
)

ARITHMETIC = frozenset({"+", "-", "*", "/", "%"})
BITWISE = frozenset({"&", "|", "^", "<<", ">>", ">>>"})
ORDERING = frozenset({"<", "<=", ">", ">="})
EQUALITY = frozenset({"==", "!="})
LOGICAL = frozenset({"&&", "||"})

UNARY_OPERANDS = {"-": NUMBERS, "!": (BOOLEAN,), "~": (INT,)}


def binary_result(operator: str, left: Type, right: Type) -> Type | None:
    """None if the operator does not take these types."""
    are_numbers = left in NUMBERS and right in NUMBERS
    if operator in ARITHMETIC:
        if are_numbers:
            return INT if left is right is INT else DOUBLE
        return STRING if operator == "+" and left is right is STRING else None
    if operator in BITWISE:
        return INT if left is right is INT else None
    if operator in ORDERING:
        is_allowed = are_numbers or left is right is STRING
    elif operator in EQUALITY:
        is_allowed = _is_comparable(left, right) or _is_comparable(right, left)
    else:
        is_allowed = left is right is BOOLEAN
    return BOOLEAN if is_allowed else None


def _is_comparable(one: Type, other: Type) -> bool:
    return converts(one, other) or (one in SCALARS and other is JSON)


def common_type(one: Type, other: Type) -> Type | None:
    """The type of a literal or a conditional that holds both, if there is one."""
    if converts(other, one) and one is not NULL:
        return one
    if converts(one, other):
        return other
    return JSON if isinstance(one, StructType) and isinstance(other, StructType) else None
