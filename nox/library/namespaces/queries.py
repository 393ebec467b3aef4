"""The methods that select from an array, reshape it or sum it up. A json array has them too.

For those that take a lambda, the compiled loop has done its part before they are called: see
`Gather` for what each is given. None may trust that an element still has its declared type.
"""

from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access
from nox.library.namespaces.arrays import ARRAYS
from nox.library.namespaces.intrinsics import elements
from nox.library.registry import (
    BUILDS,
    MOST_AT_ONCE,
    PARALLEL,
    Declaration,
    Effect,
    Gather,
    HostCall,
    Lambda,
    LateModule,
    Parameter,
)
from nox.library.types import (
    BOOLEAN,
    DOUBLE,
    ELEMENT,
    GIVEN,
    INT,
    JSON,
    KEY,
    MAYBE_ELEMENT,
    NUMBER,
    SCALAR,
    SORT_KEY,
    TOTAL,
    VOID,
    Type,
    Value,
)
from nox.library.values import members, sizes
from nox.library.values.casting import checked, described
from nox.library.values.printing import as_text
from nox.library.values.tally import Tally
from nox.library.values.walking import paced

if TYPE_CHECKING:
    from nox.library.algorithms import duplicates, ordering, statistics
else:
    duplicates = LateModule("algorithms.duplicates")
    ordering = LateModule("algorithms.ordering")
    statistics = LateModule("algorithms.statistics")

__all__ = ["ARRAYS"]  # With these methods added to it.

ARRAYS.documentation += (
    " A parameter such as `x => R` is a lambda, and one in brackets may be left out. Those of `map`"
    " to `reduce` may take the index too. From `sum` to `max`, null is a `NullAccessError` and NaN"
    " gives NaN. From `mean` to `maxBy`, an empty array is an `IndexOutOfBoundsError`. `sortBy`,"
    " `join`, and all from `map` on, also work on a json array."
)
ARRAYS.for_json.append("join")

_Array = list[Value]
_Keyed = list[_Array]  # The elements, and the key of each.

_COUNT = Parameter("n", INT)
_DESCENDING = Parameter("descending", BOOLEAN, False)
_ORDER = Parameter("key", Lambda(SORT_KEY, Gather.KEYS))
_GROUP = Parameter("key", Lambda(KEY, Gather.KEYS))
_NUMBER = Parameter("value", Lambda(NUMBER, Gather.RESULTS), None)
_SCALAR = Parameter("value", Lambda(SCALAR, Gather.RESULTS), None)


def _declare(
    result: Type, name: str, *parameters: Parameter, effects: tuple[Effect, ...] = BUILDS
) -> Declaration:
    ARRAYS.for_json.append(name)
    takes_type = result in (ELEMENT, NUMBER, SCALAR) or Effect.CONCURRENCY in effects
    return ARRAYS.declare(
        result, name, *parameters, effects=effects, is_added=True, takes_type=takes_type
    )


def _looping(result: Type, name: str, gives: Type, gather: Gather) -> Declaration:
    """One whose loop does all the work."""
    first = [Parameter("initial", TOTAL, accepts_null=True)] * (gather is Gather.TOTAL)
    lambda_ = Parameter("lambda", Lambda(gives, gather, offers=INT))
    return _declare(result, name, *first, lambda_, effects=())


@_looping(GIVEN.array, "map", GIVEN, Gather.RESULTS)
def mapped(_: _Array, results: _Array) -> _Array:
    """A new array of what the lambda gives for each element. It may take the index too:
    `(x, i) => …`."""
    return results


@_declare(
    GIVEN.array,
    "mapParallel",
    Parameter("call", Lambda(GIVEN, Gather.CALLS, offers=INT)),
    Parameter("limit", INT, 8),
    effects=(Effect.CONCURRENCY, Effect.ALLOC),
)
def mapped_in_parallel(
    context: Context, _: _Array, calls: _Array, limit: int, _wanted: Type
) -> _Array | HostCall:
    """As `map`, for a lambda that is one call to a tool, to `Http` or to an async plugin. Up to
    `limit` of the calls [overlap](language.md#calls-that-overlap), and never more than 64."""
    function, slots = calls
    if limit < 1:
        raise Fault(ErrorType.ERROR, f"The limit of `mapParallel` must be 1 or more, not {limit}.")
    if not slots:
        return []
    context.count("max_host_calls", len(slots))
    counts = len(slots), min(limit, MOST_AT_ONCE)
    return HostCall(PARALLEL, counts, lambda *_: slots, parts=(function, slots))


@_looping(GIVEN.array, "flatMap", GIVEN.array, Gather.JOINED)
def flattened(_: _Array, results: _Array) -> _Array:
    """The arrays that the lambda gives, joined into one."""
    return results


@_looping(ELEMENT.array, "filter", BOOLEAN, Gather.ALL_TRUE)
def filtered(_: _Array, fitting: _Array) -> _Array:
    """A new array of the elements for which the lambda is true."""
    return fitting


@_looping(MAYBE_ELEMENT, "find", BOOLEAN, Gather.FIRST_TRUE)
def find(_: _Array, fitting: _Array) -> Value:
    """The first element for which the lambda is true, or null."""
    return fitting[0] if fitting else None


@_looping(BOOLEAN, "any", BOOLEAN, Gather.FIRST_TRUE)
def is_any(_: _Array, fitting: _Array) -> bool:
    """Whether the lambda is true for some element. It stops at the first."""
    return bool(fitting)


@_looping(BOOLEAN, "all", BOOLEAN, Gather.FIRST_FALSE)
def are_all(_: _Array, failing: _Array) -> bool:
    """Whether the lambda is true for every element, as it is if there are none."""
    return not failing


@_looping(INT, "count", BOOLEAN, Gather.ALL_TRUE)
def count(_: _Array, fitting: _Array) -> int:
    """The number of elements for which the lambda is true."""
    return len(fitting)


@_looping(TOTAL, "reduce", TOTAL, Gather.TOTAL)
def reduce(_: _Array, _initial: Value, total: Value) -> Value:
    """Starts from `initial`, and has the lambda give a new total for each element."""
    return total


@_declare(NUMBER, "sum", _NUMBER)
def total_of(context: Context, array: _Array, given: _Array | None, wanted: Type) -> Value:
    """The elements, or what the lambda gives for them, added up in order: 0 if there are none.
    In json, ints give an int."""
    return statistics.total(context, array if given is None else given, wanted)


@_declare(DOUBLE, "mean", _NUMBER)
def mean(context: Context, array: _Array, given: _Array | None) -> float:
    """The average of the elements, or of what the lambda gives for them."""
    return statistics.mean(context, _some(array if given is None else given, "mean"))


@_declare(DOUBLE, "median", _NUMBER)
def median(context: Context, array: _Array, given: _Array | None) -> float:
    """The middle one in order, or the average of the middle two."""
    return statistics.median(context, _some(array if given is None else given, "median"))


@_declare(NUMBER, "percentile", Parameter("p", DOUBLE))
def percentile(context: Context, array: _Array, share: float, wanted: Type) -> Value:
    """The least element that `p` percent of them, from 0 to 100, do not exceed: the nearest
    rank."""
    return statistics.percentile(context, _some(array, "percentile"), share, wanted)


@_declare(SCALAR, "min", _SCALAR)
def least(context: Context, array: _Array, given: _Array | None, wanted: Type) -> Value:
    """The least number, string or boolean."""
    return statistics.extreme(context, _some(array if given is None else given, "min"), min, wanted)


@_declare(SCALAR, "max", _SCALAR)
def greatest(context: Context, array: _Array, given: _Array | None, wanted: Type) -> Value:
    """The greatest number, string or boolean."""
    return statistics.extreme(context, _some(array if given is None else given, "max"), max, wanted)


@_declare(ELEMENT, "first", effects=())
def first_of(array: _Array, wanted: Type) -> Value:
    """The first element."""
    return checked(_some(array, "first")[0], wanted, 0)


@_declare(ELEMENT, "last", effects=())
def last_of(array: _Array, wanted: Type) -> Value:
    """The last element."""
    return checked(_some(array, "last")[-1], wanted, len(array) - 1)


@_declare(ELEMENT, "minBy", _ORDER)
def least_by(context: Context, _: _Array, keyed: _Keyed, wanted: Type) -> Value:
    """The first element with the least key, as `sortedBy` orders them."""
    first = _order(context, _some(keyed[1], "minBy"), descending=False)[0]
    return checked(keyed[0][first], wanted, first)


@_declare(ELEMENT, "maxBy", _ORDER)
def greatest_by(context: Context, _: _Array, keyed: _Keyed, wanted: Type) -> Value:
    """The first element with the greatest key."""
    first = _order(context, _some(keyed[1], "maxBy"), descending=True)[0]
    return checked(keyed[0][first], wanted, first)


@_declare(ELEMENT.array.keyed_by(KEY), "groupBy", _GROUP)
def group_by(context: Context, _: _Array, keyed: _Keyed) -> dict[str, _Array]:
    """The elements under the key that the lambda gives for each. A key that is a boolean or json
    becomes its text."""
    groups: dict[str, _Array] = {}
    tally = Tally(context, sizes.OBJECT)
    tally.add(sizes.ELEMENT * len(keyed[0]))
    for element, key in paced(context, zip(*keyed, strict=False), len(keyed[0])):
        text = _key_text(context, key)
        if text not in groups:
            _reserve_key(context, tally, len(groups), sizes.ARRAY + sizes.of_key(text, key))
            groups[text] = []
        groups[text].append(element)
    tally.charge()
    return groups


@_declare(INT.keyed_by(KEY), "countBy", Parameter("key", Lambda(KEY, Gather.RESULTS)))
def count_by(context: Context, _: _Array, keys: _Array) -> dict[str, int]:
    """How many elements have each key."""
    counts: dict[str, int] = {}
    tally = Tally(context, sizes.OBJECT)
    for key in paced(context, keys, len(keys)):
        text = _key_text(context, key)
        if text not in counts:
            _reserve_key(context, tally, len(counts), sizes.of_key(text, key))
        counts[text] = counts.get(text, 0) + 1
    tally.charge()
    return counts


@_declare(ELEMENT.keyed_by(KEY), "keyBy", _GROUP)
def key_by(context: Context, _: _Array, keyed: _Keyed) -> dict[str, Value]:
    """Each element under its key, to look it up by. Of those that share a key, the last stays."""
    found: dict[str, Value] = {}
    tally = Tally(context, sizes.OBJECT)
    for element, key in paced(context, zip(*keyed, strict=False), len(keyed[0])):
        text = _key_text(context, key)
        if text not in found:
            _reserve_key(context, tally, len(found), sizes.of_key(text, key))
        found[text] = element
    tally.charge()
    return found


@_declare(ELEMENT.array, "sorted", _DESCENDING)
def in_order(context: Context, array: _Array, descending: bool) -> _Array:
    """A new array in order, as `sort` would leave it."""
    return in_order_by(context, array, [array, array], descending)


@_declare(ELEMENT.array, "sortedBy", _ORDER, _DESCENDING)
def in_order_by(context: Context, _: _Array, keyed: _Keyed, descending: bool) -> _Array:
    """A new array in the order of the keys. A key is a number, a string, a boolean, or an array of
    them that are compared in turn: `x => [-x.count, x.name]`. Ties keep their order, and null and
    NaN go last."""
    return _picked(context, keyed[0], _order(context, keyed[1], descending=descending))


@_declare(VOID, "sortBy", _ORDER, _DESCENDING)
def sort_by(context: Context, array: _Array, keyed: _Keyed, descending: bool) -> None:
    """Sorts in place, as `sortedBy` would."""
    array[:] = in_order_by(context, array, keyed, descending)


@_declare(ELEMENT.array, "reversed")
def in_reverse(context: Context, array: _Array) -> _Array:
    """A new array of the elements from the last to the first."""
    size = sizes.reserve_array(context, len(array))
    return context.watch(array[::-1], size)


@_declare(ELEMENT.array, "distinct")
def distinct(context: Context, array: _Array) -> _Array:
    """A new array without the elements that equal an earlier one."""
    return distinct_by(context, array, [array, array])


@_declare(ELEMENT.array, "distinctBy", Parameter("key", Lambda(JSON, Gather.KEYS)))
def distinct_by(context: Context, _: _Array, keyed: _Keyed) -> _Array:
    """A new array of the first element with each key, which may be any value."""
    return _picked(context, keyed[0], duplicates.first_of_each(context, keyed[1]))


@_declare(ELEMENT.array, "concat", Parameter("other", ELEMENT.array))
def concat(context: Context, array: _Array, other: Value) -> _Array:
    """A new array of these elements and then the other's."""
    size = sizes.reserve_array(context, len(array) + len(elements(other)))
    return context.watch([*array, *other], size)


@_declare(ELEMENT.array, "take", _COUNT)
def take(context: Context, array: _Array, most: int) -> _Array:
    """A new array of the first `n` elements, or of all if there are fewer."""
    end = min(max(most, 0), len(array))
    size = sizes.reserve_array(context, end)
    return context.watch(array[:end], size)


@_declare(ELEMENT.array, "drop", _COUNT)
def drop(context: Context, array: _Array, most: int) -> _Array:
    """A new array of any elements after the first `n`."""
    start = min(max(most, 0), len(array))
    size = sizes.reserve_array(context, len(array) - start)
    return context.watch(array[start:], size)


@_declare(ELEMENT.array.array, "chunks", _COUNT)
def chunks(context: Context, array: _Array, length: int) -> list[_Array]:
    """The elements in arrays of `n`, which is at least 1. The last may have fewer."""
    if length < 1:
        raise Fault(ErrorType.ERROR, f"`chunks` takes a size of at least 1, not {length}.")
    starts = range(0, len(array), length)
    contents = sizes.ARRAY * len(starts) + sizes.ELEMENT * len(array)
    size = sizes.reserve_array(context, len(starts), contents)
    pieces = [array[start : start + length] for start in paced(context, starts, len(starts))]
    return context.watch(pieces, size, is_all_new=True)


def _some(values: _Array, method: str) -> _Array:
    if not values:
        message = f"An empty array has no `{method}`."
        raise Fault(ErrorType.INDEX_OUT_OF_BOUNDS, message, "Test `length() > 0` first.")
    return values


def _order(context: Context, keys: _Array, *, descending: bool) -> list[int]:
    return ordering.positions_in_order(context, keys, descending)


def _picked(context: Context, array: _Array, positions: list[int]) -> _Array:
    size = sizes.reserve_array(context, len(positions))
    picked = map(array.__getitem__, paced(context, positions, len(positions)))
    return context.watch(list(picked), size)


def _key_text(context: Context, key: Value) -> str:
    if type(key) is str:
        members.note_lookup(context, key)
        return key
    if key is None:
        fault = null_access("use null as a key")
        fault.suggestion = 'Give such elements a key of their own, as in `x => x.name ?? "none"`.'
        raise fault
    if type(key) is list or type(key) is dict:
        raise Fault(ErrorType.TYPE, f"Cannot use {described(key)} as a key.")
    return as_text(context, key)


def _reserve_key(context: Context, tally: Tally, count: int, contents: int) -> None:
    context.check_collection(count + 1, sizes.BARE_ENTRY)
    tally.add(sizes.ENTRY + contents)
