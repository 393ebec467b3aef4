"""A loop that does nothing but throw and catch, over the same loop in plain CPython."""

from functools import partial

import nox
from nox.engine.execution import MODES
from tests.benchmarks.measuring import Figure, fastest

TURNS = 100_000
LOOP = """main(int turns) {
    int caught = 0;
    for (int i = 0; i < turns; i++) { try { throw "failed"; } catch (e) { caught++; } }
    return caught;
}"""


def figures():
    python, *times = fastest(_python, *(partial(_nox, mode) for mode in MODES))
    for mode, time in zip(MODES, times, strict=True):
        target = 5 if mode == "interpreted" else None
        yield Figure(f"Throwing and catching, {mode}", time / python, at_most=target)


def _python():
    caught = 0
    for _ in range(TURNS):
        try:
            raise ValueError("failed")
        except ValueError:
            caught += 1
    assert caught == TURNS


def _nox(mode):
    runtime = nox.Runtime(mode=mode, limits=nox.Limits(max_instructions=10**12))
    assert runtime.run(LOOP, {"turns": TURNS}).data == TURNS
