from pathlib import Path

import pytest

from tests.support.screens import CTRL_C, on_screen

SOURCE = """\
main(string name) {
    yield "Hello, " + name;
    File.append("log", "x");
    int n = 0;
    while (true) { n++; }
}
"""


def test_a_session_in_a_real_terminal(write):
    words = ("debug", write("job.nox", SOURCE), "--name", "[/]", "--auto-extend")
    with on_screen(*words) as screen:
        screen.wait("START").type("n", until="Hello, [/]")
        screen.type("c", until="Allow file.append").type("y", until="RUNNING")
        screen.wait("raised to").type(CTRL_C, until="PAUSED")
        screen.type("ename.length() + 40\r", until="43 : int")
        screen.change_size(40, 140)
        screen.wait("rMem").type("C", until="START")
        screen.type("\x1b[<0;3;6M\x1b[<0;3;6m", until="● 4").type("c", until="BREAKPOINT")
        screen.type("c", until="RUNNING")
        assert screen.type("q").exit_code() == 0
    assert Path("log").read_text() == "x"


def test_quitting_from_a_dialog_allows_nothing(write):
    with on_screen("debug", write("job.nox", SOURCE)) as screen:
        screen.wait("[Argument] name").type("A\r", until="START")
        assert screen.type("c", until="Allow file.append").type("q").exit_code() == 0
    assert not Path("log").exists()


def test_a_recording_is_debugged_without_touching_anything(cli, write):
    cli("run", write("job.nox", SOURCE), "--name=A", "--allow-all", "--record=run.json")
    Path("log").unlink()
    with on_screen("debug", "--replay", "run.json") as screen:
        screen.wait("START").wait("REPLAY").type("c", until="QuotaExceededError")
        screen.wait("✓ file.append").wait("Hello, A").type("r", until="START")
        assert screen.type("q").exit_code() == 0
    assert not Path("log").exists()


def test_a_program_that_does_not_compile_shows_its_diagnostics(write):
    with on_screen("debug", write("job.nox", 'main() { int n = "a"; }')) as screen:
        assert screen.exit_code() == 1
        assert '1 | main() { int n = "a"; }' in screen.text


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ([], 2, "Name the script"),
        (["job.nox", "--name=A"], 2, "needs a terminal"),
        (["job.nox", "--args", '{"name": 1}'], 2, "TypeError"),
        (["job.nox", "--replay=run.json"], 2, "one or the other"),
        (["--replay=job.nox"], 1, "is not a recording"),
    ],
)
def test_what_cannot_be_debugged_is_explained(cli, write, words, code, message):
    write("job.nox", SOURCE)
    outcome = cli("debug", *words)
    assert outcome.code == code
    assert message in outcome.err
