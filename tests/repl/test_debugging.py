"""The last error is met again, exactly, whatever has happened to the session since."""

import pytest

from nox.debug import Reason
from nox.host.context import NOBODY
from nox.repl.commands import take

LIBRARY = "int n = 0; int next() { n++; return n; }"
START = """
import "lib.nox" as lib;
int[] xs = [1];
json alias = xs;
int fail(json shown) { throw `${shown} ${xs} ${lib.next()}`; }
Math.random() + Date.now() + lib.next()
"""


@pytest.mark.parametrize("flags", [[], ["--seed=1"]])
@pytest.mark.parametrize(
    "inputs",
    [
        ["fail(_)"],
        ["xs.push(2); fail(alias)"],
        ["int[] xs = xs.concat([5]); fail(xs)"],
        ["fail([Math.random(), Date.now()])"],
        ['File.append("log.txt", "a"); fail(File.read("log.txt"))'],
        ['import "other.nox" as other; fail(other.next())'],
        ["alias.push(alias); 1", "fail(1)"],
        ["main(int a, int b = 2) { fail(a + b); }", "main(xs[0])"],
    ],
)
def test_the_last_error_comes_again(terminal_shell, folder, write, flags, inputs):
    write("lib.nox", LIBRARY)
    write("other.nox", LIBRARY.replace("0", "40"))
    shell = terminal_shell("--allow-file=.", *flags)
    for text in [START, *inputs, "xs.push(9); lib.next();", "int fail(json j) { return 0; }"]:
        take(shell, text)
    written = [each.read_text() for each in folder.glob("*.txt")]
    first = shell.last_failure.failure.error
    for _ in range(2):
        debugger = shell.last_failure.debugger(NOBODY)
        stop = debugger.start()
        assert (stop.reason, str(stop.result.error)) == (Reason.ERROR, str(first))
        assert first.stack[0].function == "fail"
        assert debugger.evaluate("xs[0]", debugger.stack()[0]).value == 1
        assert debugger.step_back().reason is Reason.STEP
    assert [each.read_text() for each in folder.glob("*.txt")] == written


def test_the_debugger_needs_a_terminal(repl):
    assert "needs a terminal" in repl("1 / 0", ":debug").err
