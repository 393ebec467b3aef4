"""Whatever is given as a script has a short, clear outcome."""

import random
import subprocess

import pytest

from tests.support.processes import NOX, PATIENCE, environment

PROGRAM = "// Café\nmain() {\n    yield `é\n😀`;\n    return 1 / 0;\n}\n"


@pytest.mark.parametrize("command", ["run", "check", "compile"])
def test_a_missing_file(cli, command):
    outcome = cli(command, "missing.nox")

    assert outcome.code == 2
    assert outcome.err == "nox: Cannot read `missing.nox`: no such file or directory.\n"


def test_a_folder(cli, folder):
    (folder / "empty").mkdir()

    assert "it is a folder" in cli("run", "empty").err
    assert "no `.nox` files" in cli("check", "empty").err


def test_a_current_folder_that_has_been_removed(cli, folder):
    folder.rmdir()
    outcome = cli("run", "-")

    assert outcome.code == 2
    assert "The current folder no longer exists." in outcome.err


def test_an_empty_file_checks_but_does_not_run(cli, write):
    assert cli("check", write("main.nox", "")).code == 0
    assert "has no `main`" in cli("run", "main.nox").err


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_each_way_of_saving_gives_the_same_run(cli, write, encoding, line_end):
    saved = ("\ufeff" + PROGRAM.replace("\n", line_end)).encode(encoding)
    report = cli("run", "--json", write("main.nox", saved)).json

    assert report["yields"] == ["é\n😀"]
    assert report["error"]["location"] == {"file": "main.nox", "line": 5, "column": 12}


REFUSED = {
    "binary junk": (random.Random(1).randbytes(5_000), "UTF-8"),
    "zeros": (bytes(5_000), "binary"),
    "a code page": (b"\n\n// caf\xe9", "0xE9 on line 3"),
    "UTF-16 with no mark": ("main() { }".encode("utf-16-le"), "UTF-16"),
    "half of a UTF-16 character": ("main() { }".encode("utf-16")[:-1], "UTF-16"),
    "curly quotes": ("main() { yield “a”; }", "curly quotes"),
    "single quotes": ("main() { yield 'a'; }", "single quotes"),
    "no-break spaces": ("main() {\n\xa0\xa0yield 1; }", "non-breaking space"),
    "a zero-width space": ("main() { yield \u200b1; }", "zero width space"),
    "a Markdown fence": ("```nox\nmain() { }\n```\n", "Markdown"),
    "too much source": ("// " + "a" * (4 << 20), "larger than the limit"),
    "a number of a million digits": (f"int n = {'9' * 1_000_000};", "does not fit"),
    **{
        f"5,000 of {opener}": (f"main() {{ {start}{opener * 5_000}", "nested more than 200")
        for start, openers in [
            ("return ", ["(", "[", "{a:", "`${", "f(", "!", "a[", "a?"]),
            ("", ["{", "if(a){", "if(a){}else{", "try{"]),
        ]
        for opener in openers
    },
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_one_short_error_names_the_cause(cli, write, content, cause):
    outcome = cli("run", write("main.nox", content))

    assert (outcome.code, outcome.err.count("error[")) == (1, 1)
    assert cause in outcome.err
    assert len(outcome.err) < 800


def test_nesting_has_a_ceiling_even_with_the_limit_off(cli, write):
    def nested(depth):
        script = write("main.nox", f"main() {{ return {'-(' * depth}1{')' * depth}; }}")
        return cli("run", "--max-ast-depth", "0", script)

    assert nested(498).out == "1\n"
    assert "nested more than 1000" in nested(5_000).err


def test_errors_stop_at_a_hundred(cli, write):
    outcome = cli("check", write("main.nox", "main() {\n" + "int n = true;\n" * 1_000 + "}"))

    assert outcome.err.count("error[") == 100
    assert "there may be more" in outcome.err


def test_a_closed_pipe(write):
    script = write("main.nox", 'main() { while (true) { yield "y"; } }')
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*NOX, script], env=environment(), **pipes) as process:
        assert process.stdout.readline() == b"y\n"
        process.stdout.close()

        assert process.wait(PATIENCE) == 1
        assert process.stderr.read().decode().splitlines() == [
            "nox: Stopped, because the output cannot be written: its reader has gone."
        ]
