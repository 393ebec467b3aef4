"""Finding the values that equal an earlier one, in time that no choice of them can make grow.

Only texts are hashed, since Python salts their hash and not that of a number.
"""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import chain

from nox.library.algorithms import sorting, utf8
from nox.library.context import Context
from nox.library.types import Value
from nox.library.values import members, sizes
from nox.library.values.building import CHUNK
from nox.library.values.tally import Tally
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, are_all, paced, too_deep

_SCRATCH = 4 * sizes.ENTRY  # For each distinct value: its mark, its place in a set, its position.
_FEW = CHUNK // _SCRATCH  # For so many, no room need be made.


def first_of_each(context: Context, values: list[Value]) -> list[int]:
    """Their positions. Equal is as for `==`, but that one NaN stands for all."""
    if len(values) <= _FEW and are_all(values, str):
        context.spend(STEP_WORK * (len(values) + 1))
        if sum(map(len, values)) <= CHUNK:
            positions: dict[str, int] = {}
            for position, value in enumerate(values):
                positions.setdefault(value, position)
            return list(positions.values())
    seen: set[object] = set()
    firsts, tally = [], Tally(context)
    for position, value in enumerate(paced(context, values, len(values))):
        if type(value) is str:
            members.note_lookup(context, value)
            mark: object = (value,)
        else:
            mark = (
                _digest(context, value) if type(value) in (list, dict) else _spelled(context, value)
            )
        if mark not in seen:
            tally.add(_SCRATCH + (len(mark) if isinstance(mark, str) else 0))
            seen.add(mark)
            firsts.append(position)
    return firsts


def _spelled(context: Context, scalar: Value) -> str:
    """A whole double is spelled as the int that it equals."""
    is_whole = type(scalar) is float and scalar.is_integer()
    text = repr(int(scalar) if is_whole else scalar)
    context.spend(len(text) ** 2 >> 6)  # An integer in json may have thousands of digits.
    return text


def _digest(context: Context, root: Value) -> bytes:
    digest = blake2b(digest_size=32)
    pending: list[Iterator[Value]] = [iter([root])]
    while pending:
        for value in pending[-1]:
            if type(value) is str:
                digest.update(b'"%d:' % len(value))
                for piece in utf8.encoded(value):
                    context.spend(len(piece))
                    digest.update(piece)
            elif type(value) is list or type(value) is dict:
                if len(pending) > DEEPEST_VALUE:
                    raise too_deep("compared")
                digest.update(b"%c%d:" % (b"[" if type(value) is list else b"{", len(value)))
                pending.append(_members(context, value, len(pending)))
                break
            else:
                digest.update(_spelled(context, value).encode() + b",")
        else:
            pending.pop()
    return digest.digest()


def _members(context: Context, container: Value, depth: int) -> Iterator[Value]:
    """An object's keys and values in one order, whichever they were added in."""
    if type(container) is list:
        return paced(context, container, len(container))
    context.make_room(sizes.BARE_ELEMENT * len(container) * depth)
    keys = list(container)
    sorting.sort(context, keys, None, descending=False)
    return paced(context, chain(keys, map(container.get, keys)), 2 * len(keys))
