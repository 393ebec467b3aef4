"""Generated expressions agree with an evaluator that shares nothing with the machine.

It wraps ints through `ctypes`, and does double arithmetic exactly in decimal before rounding once.
Expressions are written with no more parentheses than the table of precedence calls for.
"""

import ctypes
import decimal
import operator
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nox

LEVELS = ["|", "^", "&", "<< >> >>>", "+ -", "* / %"]
TIGHTNESS = {sign: level for level, signs in enumerate(LEVELS) for sign in signs.split()}
EXACT = decimal.Context(prec=2_500, Emin=-9_999, Emax=9_999, traps=[])
ARITHMETIC = {
    "+": EXACT.add,
    "-": EXACT.subtract,
    "*": EXACT.multiply,
    "/": EXACT.divide,
    "%": EXACT.remainder,
}
BITWISE = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": lambda value, count: value * 2 ** (count % 64),
    ">>": lambda value, count: value // 2 ** (count % 64),
    ">>>": lambda value, count: ctypes.c_uint64(value).value // 2 ** (count % 64),
}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def wrapped(number):
    return ctypes.c_int64(int(number)).value


def evaluate(expression):
    match expression:
        case ("-", operand):
            value = evaluate(operand)
            return -value if isinstance(value, float) else wrapped(-value)
        case ("~", operand):
            return -1 - evaluate(operand)
        case (sign, left, right):
            return apply(sign, evaluate(left), evaluate(right))
    return expression


def apply(sign, left, right):
    if isinstance(left, float) or isinstance(right, float):
        return float(ARITHMETIC[sign](Decimal(float(left)), Decimal(float(right))))
    if sign in "/%" and right == 0:
        raise ZeroDivisionError
    return wrapped((ARITHMETIC | BITWISE)[sign](left, right))


def written(expression, leaf, loosest=0):
    match expression:
        case (sign, operand):
            return f"{sign} {written(operand, leaf, len(LEVELS))}"
        case (sign, left, right):
            level = TIGHTNESS[sign]
            text = f"{written(left, leaf, level)} {sign} {written(right, leaf, level + 1)}"
            return f"({text})" if level < loosest else text
    return leaf(expression)


def trees(leaves, unary, binary):
    def grow(smaller):
        pairs = st.tuples(st.sampled_from(list(binary)), smaller, smaller)
        return pairs | st.tuples(st.sampled_from(unary), smaller)

    return st.recursive(leaves, grow, max_leaves=10)


EDGES = [sign * 2**bits + step for sign in (1, -1) for bits in (30, 32, 53, 63) for step in (-1, 0)]
INTS = st.integers(-70, 70) | st.integers(-(2**63), 2**63 - 1) | st.sampled_from(EDGES).map(wrapped)
DOUBLES = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, -0.0, 0.1, 2.5])
INT_TREES = trees(INTS, ["-", "~"], TIGHTNESS)
MIXED_TREES = trees(DOUBLES | INTS, ["-"], ARITHMETIC)


def outcome(mode, build):
    """What `build(leaf)` gives, both with literals as its leaves and with arguments."""
    arguments = {}

    def argument(value):
        arguments[f"a{len(arguments)}"] = value
        return f"a{len(arguments) - 1}"

    body = f"yield {build(repr)}; yield {build(argument)};"
    kinds = {int: "int", float: "double"}
    parameters = ", ".join(f"{kinds[type(value)]} {name}" for name, value in arguments.items())
    result = nox.Runtime(mode=mode).run(f"main({parameters}) {{ {body} }}", arguments)
    return result.error.type if result.error else list(result.yields)


def expected(work):
    try:
        text = repr(work())
    except ZeroDivisionError:
        return "DivisionByZeroError"
    return [text.lower().replace("inf", "Infinity").replace("nan", "NaN")] * 2


both_tiers = pytest.mark.parametrize("mode", ["interpreted", "compiled"])


@both_tiers
@settings(max_examples=200)
@given(INT_TREES | MIXED_TREES)
def test_an_expression(mode, expression):
    found = outcome(mode, lambda leaf: written(expression, leaf))

    assert found == expected(lambda: evaluate(expression))


@both_tiers
@settings(max_examples=60)
@given(st.sampled_from(list(COMPARISONS)), MIXED_TREES, MIXED_TREES)
def test_a_comparison(mode, sign, left, right):
    def compare():
        sides = [evaluate(left), evaluate(right)]
        return COMPARISONS[sign](*(map(float, sides) if float in map(type, sides) else sides))

    found = outcome(mode, lambda leaf: f"{written(left, leaf)} {sign} {written(right, leaf)}")

    assert found == expected(compare)
