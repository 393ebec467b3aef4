"""Room on Python's stack for compiling deeply nested source.

The parser, the checker and the generator recurse once for each level of nesting, and the nesting
that a script is allowed can need more frames than Python's default. Ordinary programs never get
here. For the rest the limit is raised for the one call and then put back; from Python 3.11 on,
calls between Python functions use no C stack, so that is safe.
"""

import sys
from _thread import RLock
from collections.abc import Callable
from typing import TypeVar

DEEPEST_NESTING = 1_000  # Holds even when `max_ast_depth` is higher, or off.
_MOST_FRAMES = 100 * DEEPEST_NESTING

_Result = TypeVar("_Result")
_changing_limit = RLock()


def with_room(task: Callable[[], _Result]) -> _Result:
    """Run `task`, which must be safe to start again, with as many frames as it needs."""
    try:
        return task()
    except RecursionError:
        pass
    with _changing_limit:
        usual = sys.getrecursionlimit()
        try:
            while True:
                sys.setrecursionlimit(sys.getrecursionlimit() * 4)
                try:
                    return task()
                except RecursionError:
                    if sys.getrecursionlimit() > usual + _MOST_FRAMES:
                        raise
        finally:
            sys.setrecursionlimit(usual)
