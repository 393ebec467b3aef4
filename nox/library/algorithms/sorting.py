"""A stable sort that can be stopped: short runs are sorted, and then merged in pairs."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cmp_to_key
from itertools import chain
from operator import itemgetter

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access, quoted
from nox.library.types import Value, with_article
from nox.library.values import sizes
from nox.library.values.casting import described
from nox.library.values.members import LONG_KEY
from nox.library.values.numbers import WideInt
from nox.library.values.walking import STEP_WORK, are_all, paced

_RUN = 1 << 15
SCRATCH = 6 * sizes.BARE_ELEMENT  # For each element, while it is being sorted.
_SHORTEST_RUN = 16
_TEXT_IN_A_RUN = 1 << 24  # Each of its characters may be compared once for each halving of the run.
_MOST_UNPACED_TEXT = 1 << 27  # Beyond this many characters, each comparison reports its work.
_FAMILIES = {int: "number", float: "number", WideInt: "number", str: "string", bool: "boolean"}

_Key = Callable[[Value], Value]


def sort(
    context: Context,
    array: list[Value],
    field: str | None,
    descending: bool,
    key: _Key | None = None,
) -> None:
    """By the elements themselves, by one field of each, or, for an array of positions, by the key
    at each. Null and NaN go last, either way."""
    context.make_room(SCRATCH * len(array))
    if len(array) <= _RUN and _sort_plain(context, array, field, descending, key):
        return
    key = key if field is None else _field_reader(context, field)
    ordered, unordered, characters, longest = _survey(context, array, key, field)
    length = _RUN
    if characters > _MOST_UNPACED_TEXT:
        key = _pacing(context, key)
    elif characters > _TEXT_IN_A_RUN:
        length = min(max(_TEXT_IN_A_RUN // longest, _SHORTEST_RUN), _RUN)
    runs = [ordered[start : start + length] for start in range(0, len(ordered), length)] or [[]]
    del ordered
    while True:
        context.spend(characters)
        for run in runs:
            context.spend(STEP_WORK * len(run))
            run.sort(key=key, reverse=descending)  # Two sorted halves are merged in linear time.
        if len(runs) == 1:
            break
        runs = [list(chain(*runs[start : start + 2])) for start in range(0, len(runs), 2)]
    array[:] = runs[0] + unordered


def _sort_plain(
    context: Context, array: list[Value], field: str | None, descending: bool, key: _Key | None
) -> bool:
    """Sorts one run, if Python's order is right for its keys. Otherwise it changes nothing."""
    if field is None and key is None and not descending and _sort_ints(context, array):
        return True
    if field is not None:
        if len(field) > LONG_KEY or not are_all(array, dict):
            return False
        key = itemgetter(field)
    try:
        keys = array if key is None else list(map(key, array))
    except KeyError:
        return False
    if not has_plain_order(context, keys):
        return False
    array.sort(key=key, reverse=descending)
    return True


def _sort_ints(context: Context, array: list[Value]) -> bool:
    """Scripts keep a queue by sorting it again and again, where a look at each element would take
    far longer than the sort. If the sum is an int there are only ints and booleans, and sorting
    puts any boolean among the zeros and ones."""
    if len(array) < _SHORTEST_RUN or type(array[0]) is not int:
        return False
    context.spend(STEP_WORK * len(array))
    try:
        if type(sum(array)) is not int:
            return False
    except (TypeError, OverflowError):
        return False
    ordered = sorted(array)
    if not are_all(ordered[bisect_left(ordered, 0) : bisect_right(ordered, 1)], int):
        return False
    array[:] = ordered
    return True


def has_plain_order(context: Context, keys: list[Value], columns: int = 1) -> bool:
    """Whether they are one run of just one kind, with no null or NaN. Reports sorting them, as one
    of so many `columns` that are compared in one sort."""
    kind = type(keys[0]) if keys else int
    if len(keys) > _RUN or kind not in _FAMILIES or not are_all(keys, kind):
        return False
    characters = sum(map(len, keys)) if kind is str else 0
    context.spend(STEP_WORK * (len(keys) + 1) + characters)
    has_nan = kind is float and any(map(math.isnan, keys))
    return characters * columns <= _TEXT_IN_A_RUN and not has_nan


def _field_reader(context: Context, field: str) -> _Key:
    def read(element: Value) -> Value:
        context.spend(len(field))
        return element.get(field)

    return read


def _survey(
    context: Context, array: list[Value], key: _Key | None, field: str | None
) -> tuple[list[Value], list[Value], int, int]:
    """The elements with an order, those with none, and the total and the longest of their text."""
    kinds = set() if key else set(map(type, paced(context, array, len(array))))
    if kinds == {str}:
        return array, [], sum(map(len, array)), max(map(len, array))
    if kinds == {int} or (kinds == {float} and not any(map(math.isnan, array))):
        return array, [], 0, 0
    ordered: list[Value] = []
    unordered: list[Value] = []
    characters, longest, family, has_field = 0, 0, None, False
    for index, element in enumerate(paced(context, array, len(array))):
        value = element
        if field is not None:
            if type(element) is not dict:
                raise _no_fields(element, index)
            has_field = has_field or field in element
        if key:
            value = key(element)
        if value is None or (type(value) is float and value != value):
            unordered.append(element)
            continue
        found = _FAMILIES.get(type(value))
        family = family or found
        if found is None or found != family:
            subject = (
                f"the key of element {element}" if key and field is None else f"element {index}"
            )
            raise _no_order(value, subject, family if found else None, field)
        if found == "string":
            characters, longest = characters + len(value), max(longest, len(value))
        ordered.append(element)
    if field is not None and array and not has_field:
        raise Fault(ErrorType.TYPE, f"Cannot sort by {quoted(field)}: no element has it.")
    return ordered, unordered, characters, longest


def _pacing(context: Context, key: _Key | None) -> _Key:
    def compare(one: Value, other: Value) -> int:
        if key:
            one, other = key(one), key(other)
        context.spend(STEP_WORK + min(len(one), len(other)))
        return -1 if one < other else 0  # A sort asks only which is less.

    return cmp_to_key(compare)


def _no_fields(element: Value, index: int) -> Fault:
    if element is None:
        return null_access(f"sort by a field of element {index}, which is null")
    return Fault(
        ErrorType.TYPE,
        f"Cannot sort by a field: element {index} is {described(element)}.",
        "Numbers and strings are sorted with `sort()`.",
    )


def _no_order(value: Value, place: str, earlier: str | None, field: str | None) -> Fault:
    subject = place if field is None else f"{quoted(field)} of {place}"
    cause = f"an earlier one is {with_article(earlier)}" if earlier else "that has no order"
    is_for_sort_by = field is None and type(value) is dict
    return Fault(
        ErrorType.TYPE,
        f"Cannot sort: {subject} is {described(value)}, and {cause}.",
        "Say what to sort by: `sortBy(x => x.name)`." if is_for_sort_by else None,
    )
