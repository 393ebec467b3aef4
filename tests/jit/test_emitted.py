"""Pins the source for a few small functions, so that a change in its quality shows."""

from pathlib import Path

from nox.jit.tier import Entry
from tests.support.snapshots import assert_matches
from tests.support.tiers import compiled

SOURCE = """\
type Point { double x; double y; }
int fibonacci(int n) { if (n < 2) { return n; } return fibonacci(n - 1) + fibonacci(n - 2); }
int hash(int[] values) {
    int sum = 0;
    for (int i = 0; i < values.length(); i++) { sum = (sum * 31 + values[i]) & 0xFFFF; }
    return sum;
}
int far(Point[] points) {
    int count = 0;
    foreach (Point p in points) { if (p.x > 1.0 || p.y > 1.0) { count++; } }
    return count;
}
"""


def test_snapshot():
    program = compiled(SOURCE)._compiled
    compiler = program.tier("compiled", None).compiler
    listings = [compiler.listing(Entry(number, None), False).source for number in range(3)]
    assert_matches(Path(__file__).with_name("emitted.txt"), "\n".join([SOURCE, *listings]))
