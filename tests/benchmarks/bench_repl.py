"""Whether the REPL slows down as a session grows.

Inputs take turns at defining a variable, a function that uses it, a type, and an expression that
calls the function, so a thousand leave 750 definitions. Each is timed through the REPL's shell,
from text to echo. The 10th and the 1,000th inputs are each taken with the round of four that they
fall in, at its best over several sessions.
"""

import io
from contextlib import redirect_stderr, redirect_stdout
from functools import partial

from nox.cli.commands.repl import COMMAND
from nox.cli.console import Console
from nox.cli.options import CommandLine
from nox.cli.repl_front import ReplFront
from nox.repl.shell import Shell
from tests.benchmarks.measuring import Figure, seconds

ROUND = (
    "int v# = # * 2",
    "int f#(int n) { return n + v#; }",
    "type T# { int x; string s; }",
    "f#(v0) + 1",
)


def figures():
    rounds = [min(each) for each in zip(*(_session() for _ in range(9)), strict=True)]
    tenth, thousandth = rounds[9 // len(ROUND)], rounds[999 // len(ROUND)]
    yield Figure("The 1,000th REPL input, over the 10th", thousandth / tenth, at_most=2)
    yield Figure("The 1,000th REPL input", thousandth / len(ROUND) * 1000, "ms")


def _session():
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
        shell = Shell(ReplFront(CommandLine(COMMAND, []), Console()))
        rounds = [
            sum(seconds(partial(shell.take, text.replace("#", str(number)))) for text in ROUND)
            for number in range(1000 // len(ROUND))
        ]
    assert not errors.getvalue()
    return rounds
