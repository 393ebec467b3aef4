import os
import shlex
import stat
import sys
import time
from contextlib import contextmanager

import pytest

from tests.support.screens import BACKSPACE, CTRL_C, CTRL_D, CTRL_R, ESCAPE, UP, on_screen


@pytest.fixture
def start(folder):
    @contextmanager
    def at_prompt(*flags, history=folder / "state/history", **options):
        options["NOX_HISTORY"] = str(history)
        with on_screen("repl", *flags, size=(50, 80), **options) as screen:
            yield screen.wait(_is_ready)

    return at_prompt


def _is_ready(screen):
    return screen.cursor_line == "nox> " and "Tab completes" in screen.text


def _enter(screen, keys, expected):
    screen.type(keys + "\r", until=expected).wait(_is_ready)


def _continue(screen, keys, margin):
    """As a person does: the next line is begun only once it is there."""
    row = screen.cursor.y
    screen.type(keys + "\r").wait(lambda _: screen.cursor.y > row and screen.cursor_line == margin)


def test_editing(start):
    with start(has_colours=True) as screen:
        _continue(screen, "int twice(int n) {", "...      ")
        _continue(screen, "if (n > 0) {", "...          ")
        screen.type(BACKSPACE, until=lambda _: screen.cursor_line == "...      ")
        _continue(screen, "\treturn 2 * n;", "...          ")
        _continue(screen, "}", "...      ")
        _continue(screen, "return 0;", "...      ")
        _enter(screen, "}", "...          return 2 * n;\n...      }\n...      return 0;\n...  }")
        row = screen.cursor.y
        _enter(screen, "twice(21)", "42 : int")
        assert "instructions, " in screen.text
        assert [screen.buffer[row][column].fg for column in (5, 10, 11)] == [
            "brightblue",
            "default",
            "brown",
        ]
        _continue(screen, "1 +", "...  ")
        _enter(screen, "", "error[")
        _enter(screen, "void f() {" + ESCAPE, "`}`")
        assert screen.type(CTRL_D).exit_code() == 0


@pytest.mark.parametrize("wrapped", ["\x1b[200~{}\x1b[201~", "{}"])
def test_a_paste_is_unchanged(start, wrapped):
    with start() as screen:
        pasted = wrapped.format("if (true) {\r  yield `a\r\t b }`.split(`\\t`);\r}")
        _enter(screen, pasted, '...  }\n["a\\n"," b }"]')
        assert "\n...    yield `a" in screen.text


def test_a_pasted_tab_stays_without_bracketed_paste(start, folder):
    # The terminal is read 1,024 bytes at a time, so in the last a piece ends with the tab.
    pastes = ["int\ty = 4", "if (true) {\r\ty\t+= 1;\t// Mat\t\r}", " " * 1020 + "int\tz = y"]
    with start() as screen:
        for number, pasted in enumerate(pastes, 1):
            screen.type(pasted + "\r").wait(_is_ready)
            _enter(screen, f"y * 0 + {number}00", f"{number}00 : int")
        _enter(screen, "z * 111", "555 : int")
    assert "\ty\t+= 1;\t// Mat\t\n" in (folder / "state/history").read_text()


def test_completion_and_signatures(start):
    with start() as screen:
        screen.type("Mat\t", until="nox> Math").type(".", until="double Math.sqrt(double x)")
        screen.type("po\t", until="nox> Math.pow").type("(", until="(double base, double exponent)")
        _enter(screen, "2, 3)", "8.0 : double")


def test_ctrl_c_abandons_an_input_or_an_evaluation_and_keeps_the_variables(start):
    with start("--max-instructions=0") as screen:
        screen.type("int n = 0; n\r", until="0 : int").wait(_is_ready)
        screen.type("nonsense(", until="nonsense(").type(CTRL_C).wait(_is_ready)
        for wait in ("while (true) {}", "Date.sleep(50000);"):
            screen.type(f'n++; yield "going " + `${{n}}`; {wait}\r')
            screen.wait(f"going {screen.text.count('Cancelled') + 1}")
            screen.type(CTRL_C).wait(_is_ready)
        _enter(screen, "n", "2 : int")
        assert screen.text.count("CancelledError") == 2


def test_questions_are_those_of_run_and_idle_time_is_free(start, write):
    write("a.txt", "A")
    with start("--max-instructions=100", "--max-time=1s") as screen:
        screen.type('File.read("a.txt")\r', until="[Permission] Allow file.read")
        time.sleep(1.1)
        _enter(screen, "a", '"A" : string')
        _enter(screen, 'File.read("a.txt") + "B"', '"AB" : string')
        screen.type('Env.get("A")\r', until="Allow env.read")
        _enter(screen, "x", "SecurityError")
        screen.type("for (int i = 0; i < 60; i++) {} 7\r", until="[Limit] max_instructions (100)")
        _enter(screen, "y", "7 : int")
        _enter(screen, ":permissions forget", "every request is put to you")
        screen.type('File.exists("a.txt")\r', until="Allow file.metadata")
        screen.type(CTRL_C, until="CancelledError").wait(_is_ready)


def test_always_is_listed_and_denying_all_ends_with_its_input(start, write):
    write("a.txt", "A")
    with start() as screen:
        screen.type('File.read("a.txt")\r', until="Allow file.read")
        _enter(screen, "a", '"A" : string')
        _enter(screen, ":permissions", "Always:")
        screen.type('Env.get("A")\r', until="Allow env.read")
        _enter(screen, "x", "SecurityError")
        screen.type('File.write("b.txt", "B")\r', until="Allow file.write")


def test_history_is_kept_privately_and_can_be_searched(start, folder):
    with start() as screen:
        _enter(screen, '"needle".length()', "6 : int")
        _enter(screen, "1 + 1", "2 : int")
        screen.type(":quit\r").exit_code()
    assert stat.S_IMODE(os.stat(folder / "state/history").st_mode) == 0o600
    with start() as screen:
        screen.type(UP, until="nox> :quit").type(CTRL_C).wait(_is_ready)
        screen.type(CTRL_R + "need", until='"needle".length()')
        _enter(screen, "\r", "6 : int")


def test_history_that_cannot_be_written_is_done_without(start, write):
    with start(history=write("file", "") + "/history") as screen:
        _enter(screen, "1 + 1", "2 : int")
        _enter(screen, UP + " + 1", "3 : int")
        assert screen.type(CTRL_D).exit_code() == 0


def test_a_terminal_that_cannot_move_its_cursor_gets_plain_prompts(folder):
    with on_screen("repl", TERM="dumb") as screen:
        screen.wait("nox>").type("1 +\r", until="...").type("2\r", until="3 : int\nnox>")
        assert screen.type(CTRL_D).exit_code() == 0


def test_editing_outside(start, folder, write, monkeypatch):
    script = "import sys, pathlib; p = pathlib.Path(sys.argv[1]); t = p.read_text()\n"
    write("an editor.py", script + "p.write_text(t.replace('1', '2')); sys.exit('fail' in t)")
    monkeypatch.setenv("VISUAL", shlex.join([sys.executable, "an editor.py"]))
    write("job.nox", "main() { return 1111; }")
    with start() as screen:
        _enter(screen, "int f() { return 110; } f()", "110 : int")
        _enter(screen, ":edit", "220 : int")
        _enter(screen, ":edit f", "Nothing was changed")
        screen.type("f() + 111\x18\x05", until=lambda _: screen.cursor_line == "nox> f() + 222")
        _enter(screen, "", "442 : int")
        _enter(screen, ":edit job.nox", "write `main()`")
        _enter(screen, "main()", "2222")
        screen.type("fail + 1\x18\x05", until="not used.")
        screen.wait(lambda _: screen.cursor_line == "nox> fail + 1")


def test_keys_and_paths_complete(start, write):
    write("data/rows.json", '[{"first name": "Ann"}]')
    with start() as screen:
        for keys, completed in [
            ('json j = Json.parse(File.read("da\t', "data/"),
            ("\t", "data/rows.json"),
        ]:
            screen.type(keys, until=lambda _, end=completed: screen.cursor_line.endswith(end))
        screen.type(CTRL_C).wait(_is_ready)
        _enter(screen, 'json j = [{ "first name": "Ann" }]; j', "1 row : json")
        screen.type("j[0].", until="getString")
        screen.type("\t", until=lambda _: screen.cursor_line == 'nox> j[0]["first name"]')


def test_debugging_a_call_and_the_last_error(start, write, folder):
    write("n.txt", "0")
    with start("--allow-file-read=.") as screen:
        _enter(screen, "int calls = 0; int f(int n) { calls++; return 84 / n; } 1", "1 : int")
        _enter(screen, ":debug", "No input has failed")
        _enter(screen, 'f(File.read("n.txt").toInt())', "Division by zero")
        (folder / "n.txt").unlink()
        screen.type(":debug\r", until="ERROR  f at <input 1>:1").wait("n = 0  int")
        screen.type("q").wait(_is_ready)
        screen.type(":debug f(2)\r", until="PAUSED  f at <input 1>:1").wait("calls = 1  int")
        screen.type("n", until="calls = 2  int").type("c", until="FINISHED")
        screen.wait("42").type("q").wait(_is_ready)
        _enter(screen, "calls + 100", "101 : int")
