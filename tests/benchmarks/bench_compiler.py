"""How compile time grows with each kind of long program, whether it works or is broken.

Each program of tests/support/long_programs.py is compiled at two lengths, and the best of three
times is taken. The figure is that of the kind that grows the fastest; 1 is linear.
"""

from contextlib import suppress
from functools import partial

import nox
from tests.benchmarks.measuring import Figure, fastest
from tests.support.long_programs import BROKEN, WORKING

SHORT, LONG = 1_000, 10_000


def figures():
    for title, programs in (("working", WORKING), ("broken", BROKEN)):
        growth, kind = max((_growth(program), kind) for kind, program in programs.items())
        name = f"Compile time a part, at {LONG:,} over {SHORT:,}: worst {title} program ({kind})"
        yield Figure(name, growth, at_most=2)


def _growth(program):
    short, long = fastest(*(partial(_compile, program(n)) for n in (SHORT, LONG)), rounds=3)
    return (long / LONG) / (short / SHORT)


def _compile(source):
    with suppress(nox.CompileError):
        nox.Runtime().compile(source)
