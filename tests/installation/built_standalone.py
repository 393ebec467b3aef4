"""`make test-standalone`: dist/nox, moved elsewhere, with an empty environment and so no PATH."""

import asyncio
import json
import shutil
import sys
from pathlib import Path

import pytest
from mcp import Client, StdioServerParameters

from nox.cli.catalogue import COMMANDS
from nox.workers import CONFINEMENTS
from tests.support.adapters import adapter
from tests.support.editing import Editor
from tests.support.processes import NOX, ROOT, at_terminal, exit_code, run_process
from tests.support.screens import CTRL_D, on_screen

JOB = """\
main() {
    int n = 40;
    yield `got ${n + 2}`;
}
"""
LATE = r"""
main() {
    yield Yaml.parse("a: [1, x]");
    yield Toml.parse("a = 1");
    yield Xml.parse("<a><b/><b/></a>").select("b").length();
    yield Html.select("<p>one<p class=x>two", "p.x").length();
    yield Html.unescape("&eacute;");
    yield Date.format(0, "%H:%M %Z", "Asia/Tokyo");
    yield Regex.findAll("(\\w{1,200}) z", "a ".repeat(1_000_000) + "end z");
}
"""
PLUGIN = """\
import os, nox
own = nox.Module("Own")
@own.function
def environment() -> str:
    return " ".join(f"{name}={value}" for name, value in os.environ.items() if name != "LC_CTYPE")
"""


@pytest.fixture(scope="module")
def executable(tmp_path_factory):
    moved = tmp_path_factory.mktemp("standalone") / "déjà vu"
    shutil.copytree(ROOT / "dist/nox", moved, symlinks=True)
    (link := moved.with_name("nox")).symlink_to(moved / "nox")
    return str(link)


@pytest.fixture(autouse=True)
def use(executable, folder):
    """Has every client start the standalone, with only the variables that are given."""

    def with_only(**variables):
        settings = (f"{name}={value}" for name, value in variables.items())
        NOX[:] = [shutil.which("env"), "-i", *settings, executable]

    usual = NOX[:]
    with_only()
    yield with_only
    NOX[:] = usual


def output(*words):
    done = run_process(*words)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def as_installed(*words):
    return run_process(*words, command=[sys.executable, "-m", "nox"]).stdout.decode()


def test_it_is_native_unless_told_and_as_confined_as_any_nox(use):
    assert "Engine: native" in (details := output("--version", "--verbose"))
    assert details.splitlines()[3:] == as_installed("--version", "--verbose").splitlines()[3:]
    assert len(details.splitlines()[3:]) == len(CONFINEMENTS)
    use(NOX_PURE=1)
    assert "Engine: pure Python" in output("--version", "--verbose")


@pytest.mark.parametrize("isolation", ["process", "fresh", "none"])
def test_the_parts_of_the_library_that_load_late(write, isolation):
    printed = output("run", write("late.nox", LATE), f"--isolation={isolation}", "--auto-extend")

    assert printed.splitlines() == [
        *('{"a":[1,"x"]}', '{"a":1}', "2", "1", "é", "09:00 JST"),
        '[["end z","end"]]',
    ]


def test_http(write, server):
    script = write("get.nox", "main(string url) { return Http.get(url); }")

    assert output("run", script, "--url", server.serve("/a", "fine"), "--allow-all") == "fine\n"


@pytest.mark.parametrize("words", [["primer"], ["explain", "E0501"], ["completions", "bash"]])
def test_the_pages_that_it_prints(words):
    assert output(*words) == as_installed(*words) != ""


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_there(command):
    assert f"nox {command}" in output(command, "--help")


def test_a_new_project_passes_its_test():
    output("init")

    assert "passed" in output("test")


def test_the_repl(use, folder):
    use(TERM="xterm-256color", NOX_HISTORY=folder / "history")
    with on_screen("repl") as screen:
        screen.wait("nox>").type("6 * 7\r", until="42").wait(
            lambda _: screen.cursor_line == "nox> "
        )
        assert screen.type(CTRL_D).exit_code() == 0


def test_the_debugger(use, write):
    use(TERM="xterm-256color")
    with on_screen("debug", write("job.nox", JOB)) as screen:
        screen.wait("START").type("n").type("en * 3\r", until="120 : int").type("c", until="got 42")
        assert screen.type("q").exit_code() == 0


def test_watching(write):
    with at_terminal("run", write("job.nox", JOB), "--watch") as child:
        child.expect_exact("got 42")
        write("job.nox", JOB.replace("40", "50"))
        child.expect_exact("got 52")
        child.sendintr()
        assert exit_code(child) == 130


def test_the_debug_adapter(write):
    write("job.nox", JOB)
    with adapter() as client:
        client.launch({"line": 3})
        assert (client.stop(), client.value("n * 3")) == (("breakpoint", 3), "120")


@pytest.mark.asyncio
async def test_the_language_server(folder):
    async with Editor.started(folder) as editor:
        editor.type("main() { return missing; }")
        assert "`missing`" in (await editor.diagnostics())[0].message


@pytest.mark.asyncio
async def test_serving_tools(write):
    write("tools/job.nox", JOB)
    server = StdioServerParameters(command=NOX[0], args=[*NOX[1:], "mcp", "tools"])
    async with asyncio.timeout(120), Client(server) as client:
        assert "got 42" in str((await client.call_tool("job", {})).content)


def test_calling_the_tools_of_another_standalone(write, executable):
    write("tools/answer.nox", "main() { return 42; }")
    servers = {"mcpServers": {"other": {"command": executable, "args": ["mcp", "tools"]}}}
    script = write("call.nox", "main() { return Other.answer(); }")

    assert "42" in output(
        "run", script, "--tools", write("mcp.json", json.dumps(servers)), "--allow-all"
    )


@pytest.mark.parametrize("variables", [{}, {"LD_LIBRARY_PATH": "/mine"}])
def test_a_plugin_sees_the_environment_as_it_was_given(use, write, variables):
    use(**variables)
    script = write("show.nox", "main() { return Own.environment(); }")
    shown = output("run", script, "--plugin", write("own.py", PLUGIN))

    assert dict(each.split("=") for each in shown.split()) == variables


def test_it_runs_no_python_that_is_not_named_as_a_plugin(use, write, folder):
    code = "open('ran', 'w')"
    for name in ("evil.py", "sitecustomize.py", "nox/__init__.py", "json.py"):
        write(name, code)
    use(PYTHONPATH=folder, PYTHONSTARTUP="evil.py", PYTHONINSPECT=1, PYTHONHOME=folder)

    for words in (["-c", code], ["-IS", "-c", code], ["-m", "evil"], ["evil.py"], ["--helper=x"]):
        assert run_process(*words, stdin=code.encode()).returncode != 0
    for helper in ("nursery", "worker", "searcher", "turn"):
        done = run_process(f"--helper={helper}", "-c", code, folder, stdin=b"x")
        assert done.stderr.startswith(b"nox: "), done.stderr
    assert output("run", write("job.nox", JOB)) == "got 42\n"
    assert not Path("ran").exists()
