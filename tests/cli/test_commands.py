"""What `nox run`, `nox check` and `nox compile` print, where, and with which exit code."""

import os
import py_compile
import shutil
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from nox.cli.catalogue import COMMANDS
from tests.support.processes import (
    NOX,
    PATIENCE,
    ROOT,
    at_terminal,
    environment,
    exit_code,
    run_process,
)

WORKS = 'main() { yield "one"; yield 2; return 3.0; }'
FAILS = 'void fail() {\n    throw "no";\n}\nmain() { yield "one"; fail(); }'
WARNS = "main() { int spare = 1; return 2; }"
BROKEN = "main() {\n    yield first;\n    yield second;\n}"


def test_yields_and_the_result_go_to_stdout_and_all_else_to_stderr(cli, write):
    works, fails, warns = (cli(write("main.nox", each)) for each in (WORKS, FAILS, WARNS))

    assert (works.code, works.out, works.err) == (0, "one\n2\n3.0\n", "")
    assert (fails.code, fails.out, fails.err[:9]) == (1, "one\n", "Error: no")
    assert (warns.code, warns.out, warns.err[:14]) == (0, "2\n", "warning[W0102]")


def test_a_script_comes_from_standard_input():
    assert run_process("run", "-", stdin=WORKS.encode()).stdout == b"one\n2\n3.0\n"


def test_a_yield_is_flushed_at_once_and_an_interrupt_exits_with_130(write):
    script = write("main.nox", 'main() { yield "early"; Date.sleep(50_000); }')
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*NOX, script], env=environment(), **pipes) as process:
        assert process.stdout.readline() == b"early\n"
        process.send_signal(signal.SIGINT)

        assert process.wait(PATIENCE) == 130
        assert b"Traceback" not in process.stderr.read()


def test_json_of_a_success(cli, write):
    outcome = cli("run", write("main.nox", WORKS), "--json")
    report = outcome.json
    usage = report.pop("usage")

    assert (outcome.code, outcome.err) == (0, "")
    assert report == {
        "ok": True,
        "result": "3.0",
        "yields": ["one", "2"],
        "tripped": None,
        "error": None,
    }
    assert (usage["instructions"], usage["max_depth"], usage["host_calls"]) == (3, 1, 0)
    assert usage["time_ms"] >= 0


def test_json_of_a_failure(cli, write):
    outcome = cli("run", "--json", write("main.nox", FAILS))
    report, error = outcome.json, outcome.json["error"]

    assert (outcome.code, outcome.err) == (1, "")
    assert (report["ok"], report["result"], report["yields"]) == (False, None, ["one"])
    assert (error["type"], error["message"]) == ("Error", "no")
    assert error["location"] == {"file": "main.nox", "line": 2, "column": 5}
    assert error["stack"] == [
        {"function": "fail", "file": "main.nox", "line": 2},
        {"function": "main", "file": "main.nox", "line": 4},
    ]


def test_json_of_a_compilation_error_lists_what_check_does(cli, write):
    script = write("main.nox", BROKEN)
    run, check = cli("run", "--json", script), cli("check", "--json", script)
    error, diagnostics = run.json["error"], check.json["diagnostics"]

    assert (run.code, check.code, check.json["ok"]) == (1, 1, False)
    assert (error["type"], error["location"]["line"]) == ("CompilationError", 2)
    assert error["details"]["diagnostics"] == diagnostics
    assert diagnostics[1] == {
        "severity": "error",
        "code": "E0501",
        "message": "There is no variable `second` here.",
        "suggestion": "Declare it first, as in `int second = 0;`.",
        "location": {"file": "main.nox", "line": 3, "column": 11},
    }


def test_check_fails_only_for_errors_and_runs_nothing(cli, write):
    outcome = cli("check", write("warns.nox", WARNS), write("fails.nox", FAILS))

    assert (outcome.code, outcome.out) == (0, "")
    assert outcome.err.endswith("Checked 2 files: 0 errors, 1 warning.\n")


def test_check_of_a_folder_reports_a_shared_module_once(cli, write):
    write("tools/lib.nox", "int one() { return true; }")
    write("tools/a.nox", 'import "lib.nox" as lib; main() { return lib.one(); }')
    write("tools/.hidden/b.nox", BROKEN)

    assert cli("check", "tools").err.endswith("Checked 2 files: 1 error, 0 warnings.\n")


def test_compile_writes_the_same_listing_wherever_it_goes(cli, write, folder):
    script = write("main.nox", WORKS)
    listing = cli("compile", script, "--stdout").out
    codes = cli("compile", script).code, cli("compile", script, "-o", "other.txt").code

    assert (codes, "YIELD" in listing) == ((0, 0), True)
    assert (folder / "main.noxc").read_text() == (folder / "other.txt").read_text() == listing
    assert cli("run", "-d", script).err == listing


def test_compile_harms_no_file(cli, write, folder):
    write("broken.noxc", "earlier")

    assert cli("compile", write("broken.nox", BROKEN)).code == 1
    assert cli("compile", write("main.nox", WORKS), "-o", "./main.nox").code == 2
    assert (folder / "broken.noxc").read_text() == "earlier"
    assert (folder / "main.nox").read_text() == WORKS


def test_the_version_is_the_distributions(cli):
    assert cli("--version").out == f"nox {version('nox-sandbox')}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_listed_and_has_help(cli, command):
    assert f"\n  {command} " in cli("--help").out
    assert cli(command, "--help").out.startswith(f"Usage: nox {command}")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["rnu", "main.nox"], "Did you mean `nox run`?"),
        (["run"], "Name the script"),
        (["check"], "Name the files"),
        (["compile", "main.nox", "main.nox"], "Name one script"),
        (["run", "--jso", "main.nox"], "Did you mean `--json`?"),
        (["run", "--json=yes", "main.nox"], "takes no value"),
        (["run", "main.nox", "loose"], "Arguments have names"),
        (["run", "main.nox", "--mode", "fast"], "must be one of"),
        (["run", "main.nox", "--max-time", "soon"], "`--max-time`"),
        (["run", "main.nox", "--allow-file="], "needs a value"),
        (["compile", "main.nox", "-o", "no/such.noxc"], "Cannot write"),
    ],
)
def test_wrong_usage_exits_with_2(cli, write, words, complaint):
    write("main.nox", WORKS)
    outcome = cli(*words)

    assert (outcome.code, outcome.out) == (2, "")
    assert complaint in outcome.err


@pytest.mark.parametrize(
    ("no_colour", "terminal", "has_colour"),
    [("", "xterm", True), ("1", "xterm", False), ("", "dumb", False)],
)
def test_colour_at_a_terminal(write, no_colour, terminal, has_colour):
    with at_terminal(write("main.nox", BROKEN), NO_COLOR=no_colour, TERM=terminal) as child:
        assert exit_code(child) == 1
        assert "E0501" in child.before
        assert ("\x1b[" in child.before) == has_colour


def test_no_colour_in_a_pipe(write):
    complaints = run_process(write("main.nox", BROKEN), NO_COLOR="", TERM="xterm").stderr

    assert b"E0501" in complaints
    assert b"\x1b" not in complaints


def test_output_is_made_visible_only_for_a_terminal(write):
    script = write("main.nox", r'main() { return "é\u001b[2J"; }')

    assert run_process(script, LC_ALL="C").stdout == "é\x1b[2J\n".encode()
    with at_terminal(script) as child:
        assert (exit_code(child), child.before) == (0, "é\\x1b[2J\r\n")


HEAVY = {
    "asyncio",
    "httpx",
    "lsprotocol",
    "mcp",
    "prompt_toolkit",
    "pygls",
    "re2",
    "rich",
    "textual",
}
FOR_THE_WORKER = {"nox.syntax.parser", "nox.vm.steps", "nox.library.namespaces.date"}
SLOW_TO_START = {"dataclasses", "json", "pathlib", "threading"}


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import nox", HEAVY | SLOW_TO_START),
        ("import nox; assert nox.Runtime().run('main() { return 1; }').ok", HEAVY),
        ("from nox.cli import main; assert main(['run', 'main.nox']) == 0", HEAVY | SLOW_TO_START),
        ("from nox.cli import main; assert main(['run', 'main.nox']) == 0", FOR_THE_WORKER),
    ],
)
def test_nothing_heavy_is_loaded_until_it_is_used(write, code, unwanted):
    write("main.nox", "main() { }")
    probe = f"import sys; before = set(sys.modules); {code}; print(*set(sys.modules) - before)"
    loaded = set(run_process("-c", probe, command=[sys.executable]).stdout.decode().split())

    assert "nox" in loaded
    assert loaded & unwanted == set()


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_tells_the_version(cli, command):
    outcome = cli(command, "--version")

    assert (outcome.code, outcome.out) == (0, f"nox {version('nox-sandbox')}\n")


def test_the_kotlin_tools_options_work_and_take_no_name_from_a_script(write):
    source = (
        'main(string version, string arg = "") { File.write("ran", ""); return version + arg; }'
    )
    words = ("run", "--allow-all", write("main.nox", source))

    listed = run_process(*words, "--disassemble")
    assert (listed.returncode, listed.stdout) == (
        0,
        run_process("compile", "--stdout", "main.nox").stdout,
    )
    assert not os.path.exists("ran")
    assert run_process("--arg", "version=1", *words[1:]).stdout == b"1\n"
    assert run_process(*words, "--version", "2", "--arg", "3").stdout == b"23\n"


def test_the_short_way_to_a_module_notices_an_edit(folder):
    shutil.copytree(ROOT / "nox", "nox", ignore=shutil.ignore_patterns("__pycache__", "*.so"))
    py_compile.compile("nox/records.py", dfile="elsewhere.py")
    probe = (
        "from nox.quick_imports import shorten_imports; shorten_imports();"
        "import nox.records as it;"
        "print(type(it.__loader__).__name__, it.record.__code__.co_filename, hasattr(it, 'new'))"
    )

    def imported():
        done = run_process("-B", "-c", probe, command=[sys.executable], PYTHONPATH=str(folder))
        return done.stdout.decode().split()

    assert imported() == ["_Loader", str(folder / "nox/records.py"), "False"]
    with open("nox/records.py", "a") as source:
        source.write("new = 1\n")
    assert imported() == ["SourceFileLoader", str(folder / "nox/records.py"), "True"]


def test_a_file_that_a_plugin_left_open_is_written_at_exit(write):
    write(
        "left.py",
        "import nox; m = nox.Module('M'); (log := open('log.txt', 'w')).write('kept')",
    )
    done = run_process("run", "--plugin", "left.py", write("main.nox", "main() { }"))

    assert (done.returncode, Path("log.txt").read_text()) == (0, "kept"), done.stderr
