"""The order of elements by their keys, which may be arrays that are compared in turn."""

from nox.library.algorithms import sorting
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.casting import described
from nox.library.values.walking import BATCH, are_all, paced

_FEW_COLUMNS = 8


def positions_in_order(context: Context, keys: list[Value], descending: bool) -> list[int]:
    """Stable, with null and NaN last. Of two arrays that begin alike, the shorter is the less."""
    context.make_room(2 * sizes.ELEMENT * len(keys))
    if list not in set(map(type, paced(context, keys, len(keys)))):
        positions = list(range(len(keys)))
        sorting.sort(context, positions, None, descending, keys.__getitem__)
        return positions
    if _are_plain_rows(context, keys):
        context.make_room(sorting.SCRATCH * len(keys))
        return sorted(range(len(keys)), key=keys.__getitem__, reverse=descending)
    positions = []
    nulls: list[int] = []
    for position, key in enumerate(paced(context, keys, len(keys))):
        if key is not None and type(key) is not list:
            cause = f"the key of element {position} is {described(key)}, and another is an array"
            raise Fault(ErrorType.TYPE, f"Cannot sort: {cause}.")
        (nulls if key is None else positions).append(position)
    # Each sort is stable, so the first column, which is sorted last, counts most.
    for column in reversed(range(max(len(keys[each]) for each in positions))):
        positions = _by_column(context, keys, positions, column, descending)
    return positions + nulls


def _are_plain_rows(context: Context, keys: list[Value]) -> bool:
    """Whether they are a few short arrays of one length, which Python compares as Nox does."""
    if len(keys) > BATCH or not are_all(keys, list) or len(set(map(len, keys))) > 1:
        return False
    count = len(keys[0])
    return 0 < count <= _FEW_COLUMNS and all(
        sorting.has_plain_order(context, list(each), count) for each in zip(*keys, strict=True)
    )


def _by_column(
    context: Context, keys: list[Value], positions: list[int], column: int, descending: bool
) -> list[int]:
    ended: list[int] = []
    longer: list[int] = []
    cells: list[Value] = [None] * len(keys)
    context.spend(len(keys))
    for position in paced(context, positions, len(positions)):
        if column < len(keys[position]):
            longer.append(position)
            cells[position] = keys[position][column]
        else:
            ended.append(position)
    sorting.sort(context, longer, None, descending, cells.__getitem__)
    return longer + ended if descending else ended + longer
