"""Sums, averages and extremes, with the same result on every version of Python."""

import math
from collections.abc import Callable
from functools import reduce
from operator import add

from nox.library.algorithms import sorting
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access
from nox.library.types import DOUBLE, INT, JSON, Type, Value, with_article
from nox.library.values import sizes
from nox.library.values.casting import described, fits
from nox.library.values.numbers import double_text, wrap
from nox.library.values.walking import BATCH, STEP_WORK, are_all, paced


def total(context: Context, values: list[Value], wanted: Type) -> Value:
    """In json, ints give an int."""
    if wanted is INT and _are_few(context, values, int):
        return wrap(sum(values))
    kinds = _kinds(context, values, DOUBLE if wanted is JSON else wanted, "sum")
    if wanted is not DOUBLE and kinds <= {int}:
        return wrap(sum(paced(context, values, len(values))))
    return _added_in_order(context, values)


def mean(context: Context, values: list[Value]) -> float:
    if _kinds(context, values, DOUBLE, "mean") == {int}:
        return float(sum(paced(context, values, len(values))) / len(values))
    return _added_in_order(context, values) / len(values)


def median(context: Context, values: list[Value]) -> float:
    _kinds(context, values, DOUBLE, "median")
    ordered = _sorted(context, values)
    low, high = float(ordered[(len(ordered) - 1) // 2]), float(ordered[len(ordered) // 2])
    return (low + high) / 2 if math.isfinite(low + high) else low / 2 + high / 2


def percentile(context: Context, values: list[Value], share: float, wanted: Type) -> Value:
    from fractions import Fraction

    if not 0 <= share <= 100:
        raise Fault(ErrorType.ERROR, f"`percentile` takes 0 to 100, not {double_text(share)}.")
    _kinds(context, values, DOUBLE if wanted is JSON else wanted, "percentile")
    ordered = _sorted(context, values)
    # As it is written: the double nearest to 99.9 is a little more, and may reach the next rank.
    rank = math.ceil(Fraction(repr(share)) * len(ordered) / 100)
    return _as(wanted, ordered[max(rank, 1) - 1])


def extreme(
    context: Context, values: list[Value], choose: Callable[..., Value], wanted: Type
) -> Value:
    """`choose` is `min` or `max`."""
    if wanted is INT and _are_few(context, values, int):
        return choose(values)
    if _kinds(context, values, wanted, choose.__name__) == {int}:
        return _as(wanted, choose(paced(context, values, len(values))))
    return _as(wanted, _sorted(context, values)[0 if choose is min else -1])


def _are_few(context: Context, values: list[Value], kind: type) -> bool:
    """Whether they are one batch, and all of this class."""
    if len(values) > BATCH:
        return False
    context.spend(STEP_WORK * (len(values) + 1))
    return are_all(values, kind)


def _kinds(context: Context, values: list[Value], wanted: Type, method: str) -> set[type]:
    """The classes of the values, once they are known to be of the wanted type and not null."""
    if wanted.held_as and values and _are_few(context, values, wanted.held_as):
        return {wanted.held_as}
    kinds = map(type, paced(context, values, len(values)))
    samples = dict(zip(kinds, values, strict=True))
    if any(each is None or not fits(each, wanted) for each in samples.values()):
        for index, value in enumerate(paced(context, values, len(values))):
            if value is None or not fits(value, wanted):
                raise _unfit(value, index, wanted, method)
    return set(samples)


def _unfit(value: Value, index: int, wanted: Type, method: str) -> Fault:
    attempt = f"take the `{method}`: the value of element {index} is"
    if value is None:
        fault = null_access(f"{attempt} null")
        fault.suggestion = "Leave such elements out with `filter`, or give a value with `??`."
        return fault
    expected = "a number" if wanted is DOUBLE else with_article(wanted)
    return Fault(ErrorType.TYPE, f"Cannot {attempt} {described(value)}, not {expected}.")


def _added_in_order(context: Context, values: list[Value]) -> float:
    """Python's own `sum` makes up for rounding, but only from 3.12 on."""
    return float(reduce(add, map(float, paced(context, values, len(values))), 0.0))


def _sorted(context: Context, values: list[Value]) -> list[Value]:
    """With a NaN among them, there is nothing else."""
    context.make_room(sizes.BARE_ELEMENT * len(values))
    ordered = values.copy()
    sorting.sort(context, ordered, None, descending=False)
    return ordered[-1:] if type(ordered[-1]) is float and math.isnan(ordered[-1]) else ordered


def _as(wanted: Type, value: Value) -> Value:
    return float(value) if wanted is DOUBLE else value
