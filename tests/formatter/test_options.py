"""`.noxfmt.json`, and `nox fmt --diff`."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from nox.syntax.formatter import formatted
from nox.syntax.formatter.layout import Style
from nox.syntax.source import Source
from tests.support.processes import ROOT, at_terminal, exit_code, run_process

NOXFMT = [sys.executable, "-c", "import sys, nox.cli; sys.exit(nox.cli.main_fmt())"]
SOURCE = "main(){if(true){yield Math.max(1000,2000);}}"
TABS = '{"indent": {"kind": "tabs"}, "lineWidth": 34}'


def test_the_nearest_file_holds_and_its_other_keys_get_one_note(write):
    options = {"indent": {"kind": "spaces", "width": 2}, "lineWidth": 20, "endOfLine": "CRLF"}
    write("../.noxfmt.json", json.dumps(options | {"trailingComma": "never", "bracketSpacing": 1}))
    write("sub/.noxfmt.json", TABS.encode("utf-16"))
    for name in ("a.nox", "b.nox", "sub/deep/c.nox"):
        write(name, SOURCE)

    done = run_process(".", command=NOXFMT)

    assert Path("a.nox").read_bytes().split(b"\r\n")[:4] == [
        *(b"main() {", b"  if (true) {", b"    yield Math.max(", b"      1000,")
    ]
    assert Path("sub/deep/c.nox").read_bytes().split(b"\n")[2:4] == [
        *(b"\t\tyield Math.max(", b"\t\t\t1000,")
    ]
    note, _ = done.stderr.decode().splitlines()
    assert note.endswith("ignores `trailingComma`, `bracketSpacing`.")
    assert run_process("fmt", "--stdin", stdin=SOURCE.encode()).stdout == Path("a.nox").read_bytes()


def test_line_ends_change_everywhere_and_the_meaning_nowhere(cli, write):
    write(".noxfmt.json", '{"endOfLine": "lf"}')
    script = write("a.nox", "/* a\r\n b */\r\nmain() { return [`x\r\ny`]; }\r\n")
    before = cli("run", script).out

    cli("fmt", script)

    assert (b"\r" in Path(script).read_bytes(), cli("run", script).out) == (False, before)


@pytest.mark.parametrize("style", [Style(1, 1), Style(40, 8, True, "\r\n"), Style(10_000, 2)])
def test_formatting_twice_is_formatting_once_in_any_style(style):
    for path in sorted(ROOT.glob("samples/*.nox"))[:5]:
        once = formatted(Source("", path.read_text(encoding="utf-8")), style=style)

        assert formatted(Source("", once), style=style) == once


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"lineWidth": 80,\n}', "line 2"),
        ("[]", "a JSON object"),
        ('{"lineWidth": "80"}', "`lineWidth`"),
        ('{"lineWidth": true}', "`lineWidth`"),
        ('{"indent": 2}', "`indent`"),
        ('{"indent": {"kind": "spaces", "width": 0}}', "`indent.width`"),
        ('{"indent": {"kind": "tab"}}', '"tabs"'),
        ('{"endOfLine": null}', '"crlf"'),
        (b'{"\xe9": 1}', "encoding"),
        (" " * 70_000, "larger"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_faulty_file_is_named_and_nothing_changes(cli, write, content, cause):
    write("sub/.noxfmt.json", content)

    outcome = cli("fmt", write("a.nox", SOURCE), write("sub/b.nox", SOURCE))

    assert (outcome.code, Path("a.nox").read_text()) == (2, SOURCE)
    assert "`sub/.noxfmt.json`" in outcome.err
    assert cause in outcome.err


@pytest.mark.skipif(not shutil.which("patch"), reason="`patch` is not installed")
def test_a_diff_changes_nothing_and_can_be_applied(write):
    sources = {
        "a b.nox": SOURCE,
        "c.nox": "\ufeff// é\x0c\u2028x\r\nmain( ) {}\r\n",
        "d.nox": "main() {}\n",
    }
    for name, source in sources.items():
        write(name, source)

    done = run_process("fmt", "--diff", ".")

    assert (done.returncode, Path("a b.nox").read_text()) == (1, SOURCE)
    subprocess.run(["patch", "-p0", "--binary"], input=done.stdout, check=True)
    again = run_process("fmt", "--diff", ".")
    assert (again.returncode, again.stdout) == (0, b"")


def test_a_diff_at_a_terminal_is_coloured_and_its_text_stays_text(write):
    script = write("a.nox", "main( ) {} // \x1b[2J\n")
    with at_terminal("fmt", "--diff", script, NO_COLOR="", TERM="xterm") as child:
        assert exit_code(child) == 1
        assert "\x1b[32m+main() {}" in child.before
        assert "\x1b[2J" not in child.before
