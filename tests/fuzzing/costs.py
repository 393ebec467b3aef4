"""A library function, given costly arguments, must report its work and stay within its memory."""

import sys
import tracemalloc
from random import Random

from nox.vm.limits import Limits
from tests.support.costs import FUNCTIONS, Watch, calls, invoke

SIZE = 1 << 20
LIMIT = 3 * SIZE
MOST_GROWTH = 2 * LIMIT + (8 << 20)
MOST_CALLS_UNWATCHED = 200_000  # Of Python's and C's functions, between two looks at the clock.


class _Counting(Watch):
    """Counts calls where a benchmark would take the time, so that the result always repeats."""

    calls = most_calls = 0

    def count(self, frame, event, _):
        self.calls += event in ("call", "c_call")

    def note(self):
        self.calls, self.most_calls = 0, max(self.most_calls, self.calls)


def _chosen(seed):
    function = list(FUNCTIONS.values())[seed % len(FUNCTIONS)]
    return function, Random(seed).choice(calls(function))


def described(seed):
    function, call = _chosen(seed)
    return f"{function.full_name}({', '.join(name for name, _ in call)})"


def trial(seed):
    return check(*_chosen(seed))


def check(function, call, most_looks=12):
    arguments, watch = [make(SIZE) for _, make in call], _Counting(most_looks)
    tracemalloc.start()
    sys.setprofile(watch.count)
    try:
        ending, _ = invoke(function, arguments, Limits(max_memory=LIMIT), watch)
    finally:
        sys.setprofile(None)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert watch.most_calls <= MOST_CALLS_UNWATCHED, (function.full_name, call)
    assert peak <= MOST_GROWTH, (function.full_name, call)
    return ending
