"""From a wrong result to its fix, in a real terminal."""

import re
from pathlib import Path

import pytest

import nox
from nox.debug import Debugger
from nox.host.context import NOBODY
from nox.host.settings import Settings
from nox_tui.memory import Memory
from tests.support.screens import DOWN, UP, on_screen

SUMS = """\
type Totals { int gross; int items; }
void add(Totals totals, int count) {
    totals.items += count;
    if (count == 2) {
        totals.gross = count * 10;
    } else {
        totals.gross += count * 10;
    }
}
void testAdd() {
    Totals sum = { gross: 1, items: 0 };
    add(sum, 2);
    Assert.equal(sum.gross, 21);
}
"""
JOB = """\
import "sums.nox" as sums;
main() {
    sums.Totals totals = { gross: 0, items: 0 };
    foreach (int count in Json.parse(File.read("counts.json")) as int[]) {
        sums.add(totals, count);
    }
    File.append("log", "x");
    yield `gross ${totals.gross}`;
}
"""


@pytest.fixture(autouse=True)
def _files(write):
    write("sums.nox", SUMS), write("job.nox", JOB), write("counts.json", "[1, 2, 3]")


def after_quitting(screen):
    """What is printed once the terminal has its own screen back."""
    screen.child.send("q")
    screen.child.expect_exact("\x1b[?1049l")
    return re.sub(r"\x1b\[[^a-zA-Z]*[a-zA-Z]|\r", "", screen.child.read())


def test_back_to_the_write_then_the_fix_on_the_same_answers(write):
    with on_screen("debug", "job.nox", "--allow-file-write=log") as screen:
        screen.wait("START").type(":8\rb", until="● 8").type("c", until="Allow file.read")
        screen.type("y", until="BREAKPOINT").type("2\r" + DOWN, until="gross = 50")
        screen.type("O", until="20 → 50").type("O", until="10 → 20").wait("add at sums.nox:5")
        write("sums.nox", SUMS.replace("gross = count", "gross = = count"))
        screen.type("R", until="Not restarted. sums.nox:5")
        write("sums.nox", SUMS.replace("gross = count", "gross += count"))
        write("job.nox", "// Adds up.\n" + JOB), write("counts.json", "[]")
        screen.type("R", until="Reloaded sums.nox, job.nox.").type("c", until="main at job.nox:9")
        screen.type("c", until="FINISHED")
        assert after_quitting(screen) == "gross 60\n"
    assert Path("log").read_text() == "x"


def test_watchpoints_logpoints_and_hit_counts_last_between_runs(state):
    words = ("debug", "job.nox", "--allow-all")
    with on_screen(*words, size=(45, 160)) as screen:
        screen.wait("START").type("c", until="FINISHED")
        screen.type(":sums:3\rLadding {cou\t}\r", until="◇ adding 3").wait("◇ adding 1")
        screen.type(":job:5\rH2\r", until="hit 2").type("wtotals.items * 2\r", until="= 12")
        screen.type("Wtotals.gr\t\r", until="It stops when `totals.gross` changes")
        screen.type("C", until="20 → 50").type("C", until="10 → 20").type("c", until="20 → 50")
        assert after_quitting(screen).splitlines()[2:] == ["sums.nox:3: adding 3", "gross 50"]
    assert [each.stat().st_mode & 0o777 for each in state.rglob("*.json")] == [0o600]
    with on_screen(*words, size=(45, 160)) as screen:
        screen.wait("START").type("c", until="0 → 10").type("c", until="BREAKPOINT")
        screen.wait("count = 2").wait("totals.items * 2 = 2").wait("◇ adding 1")
        screen.type("a", until="◉ totals.gross").wait("job.nox:5  2 hits  hit 2")
        screen.type("x" + DOWN + "x\r", until="Source  sums.nox").type("c", until="FINISHED")


def test_the_prompt_changes_the_future_and_the_recording_says_so(cli):
    with on_screen("debug", "job.nox", "--allow-all", "--record=run.json") as screen:
        screen.wait("START").type("c", until="gross 50").type(":7\rbC", until="BREAKPOINT")
        screen.type("!totals.\t", until="gross  items").type("\t += 1\r", until="CHANGED")
        screen.type(UP + "0\r", until="gross: 61").type("totals.gross = true\r", until="boolean")
        screen.type("\x03c", until="FINISHED")
        assert after_quitting(screen).startswith("gross 61\nnote: This run was changed")
    replayed = cli("replay", "run.json")
    assert (replayed.out, replayed.err.count("changed in the debugger")) == ("gross 61\n", 2)
    assert Path("log").read_text() == "x"


def test_the_timeline_search_and_zoom():
    with on_screen("debug", "job.nox", "--allow-all") as screen:
        screen.wait("START").type("c", until="FINISHED")
        screen.type("[", until="Yield: gross 50").type("[", until="Request: file.append")
        row = next(at for at, line in enumerate(screen.display) if line.startswith(" Run "))
        click = f"\x1b[<0;{screen.display[row].index('▲') + 1};{row + 1}"
        screen.type(f"{click}M{click}m", until="Request: file.read").wait("main at job.nox:4")
        screen.type("]]]", until="FINISHED").type("<", until="PAUSED").type(
            ">>>>>>", until="FINISHED"
        )
        screen.type("/assert.\r", until="Source  sums.nox").wait("Assert.equal")
        screen.type("/nowhere\r", until="`nowhere` is not in the source")
        screen.type("6z", until="zoomed").wait(lambda screen: "Source" not in screen.text)
        screen.type("z", until="Source")


def test_a_test_is_debugged(cli):
    with on_screen("debug", "sums.nox", "--test", "testAdd") as screen:
        screen.wait("testAdd at sums.nox:11").type("c", until="ERROR")
        screen.type("Osum.gross\r", until="1 → 20").type("O", until="before, of sum.gross")
        screen.type("\r", until="to 1.").type("O\r", until="no earlier write")
        assert "sums.nox:13" in after_quitting(screen)
    for words, message in [
        (["--test=add"], "Did you mean `testAdd`?"),
        (["--test=testAdd", "--n=1"], "no option `--n`"),
        (["--test=testAdd", "--record=r.json"], "cannot be recorded"),
    ]:
        outcome = cli("debug", "sums.nox", *words)
        assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_edited_code_is_debugged_on_a_recording(cli, write):
    cli("run", "job.nox", "--allow-all", "--record=run.json")
    Path("counts.json").unlink()
    with on_screen("debug", "--replay=run.json", "--source=job.nox") as screen:
        screen.wait("REPLAY").type("c", until="gross 50")
        write("sums.nox", SUMS.replace("gross = count", "gross += count"))
        screen.type("r", until="Reloaded").type("c", until="gross 60")
    assert Path("log").read_text() == "x"


@pytest.mark.parametrize(
    "damage",
    [
        lambda kept: "[",
        lambda kept: kept.replace('"line": 3', '"line": "3"'),
        lambda kept: kept.replace('"callers": 0', '"callers": "0"'),
    ],
)
def test_a_damaged_memory_is_done_without(state, damage):
    def remembered():
        program = nox.Runtime().load("job.nox")._compiled
        debugger = Debugger(program, Settings(nox.Limits()), {}, NOBODY)
        return debugger, Memory(debugger, lasts=True)

    debugger, memory = remembered()
    debugger.run_to(debugger.sources[-1], 4)
    debugger.breakpoints.add(debugger.sources[-1], 3)
    debugger.watchpoints.add(debugger.watchpoint_on(debugger.stack()[0].variables()[0]))
    memory.save()
    assert len(remembered()[0].watchpoints.all) == 1
    [path] = state.rglob("*.json")
    path.write_text(damage(path.read_text()))
    debugger, memory = remembered()
    assert debugger.watchpoints.all == ()
    assert memory.notes == [f"Not all breakpoints and watches could be read from `{path}`."]
