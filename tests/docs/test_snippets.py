"""Checks every Nox snippet in the project's Markdown. A fence's info string says how:

    nox                a whole file, which must have no errors
    nox fragment       statements and declarations, as typed at the REPL
    nox error          a file that must not compile
    nox file=PATH      a whole file, which later snippets of the page may import
    nox plugin         a file that needs a plugin, so that only its syntax is checked

A snippet with the marks of a `.cases` file (`//>`, `//=`, `//!`) is also run. A block of another
language with `file=PATH` is saved too, and one marked `console checked` is a transcript: each of
its `$ nox` commands is run beside the page's files, and must print what follows it.
"""

import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

import pytest

import nox
from nox.analysis.loading import SourceFile, parse_file
from tests.support.cases import read_case
from tests.support.pages import FENCE, PAGES
from tests.support.processes import ROOT
from tests.support.snapshots import assert_matches

KINDS = {"fragment", "error", "plugin"}


@dataclass
class Block:
    page: Path
    place: str
    language: str
    options: set
    file: str | None
    text: str
    earlier_files: dict


def blocks_of(page):
    text, files = page.read_text(encoding="utf-8"), {}
    for fence in FENCE.finditer(text):
        language, *words = fence[3].split() or [""]
        file = next((word[5:] for word in words if word.startswith("file=")), None)
        options = {word for word in words if not word.startswith("file=")}
        line = text.count("\n", 0, fence.start()) + 1
        place = f"{page.relative_to(ROOT).as_posix()}:{line}"
        yield Block(page, place, language, options, file, dedent(fence[4]), files)
        if file:
            files = files | {file: dedent(fence[4])}


BLOCKS = [block for page in sorted(PAGES) for block in blocks_of(page)]


def each_block(language, option=None):
    chosen = [
        block
        for block in BLOCKS
        if block.language == language and (option is None or option in block.options)
    ]
    return pytest.mark.parametrize("block", chosen, ids=lambda block: block.place)


@pytest.fixture
def beside_its_files(block, write):
    for name, text in block.earlier_files.items():
        write(name, text)


@each_block("nox")
@pytest.mark.usefixtures("beside_its_files")
def test_a_snippet(block, cli, write):
    assert block.options <= KINDS
    case = read_case(block.place, block.text)
    is_run = any(case.marks[sign] for sign in ">=!")
    if "plugin" in block.options:
        assert parse_file(SourceFile("", "", block.text), 0, 0).reporter.errors == []
    elif "fragment" in block.options:
        check_fragment(block.text, case, is_run=is_run)
    else:
        script = write(block.file or "main.nox", block.text)
        report = cli("check", "--json", script).json
        assert report["ok"] == ("error" not in block.options), report["diagnostics"]
        if is_run and report["ok"]:
            check_outcome(cli("run", "--json", script, *case.flags).json, case)


def check_fragment(text, case, *, is_run):
    """It is run with no permissions, so only a marked one need get to its end."""
    result = nox.Runtime(limits=nox.Limits(max_time="5s")).session().evaluate(text)
    assert result.ok or result.error.type != "CompilationError", result.error
    if is_run:
        check_outcome(result.to_json(), case)


def check_outcome(report, case):
    assert (report["error"] or {}).get("type") == case.single("!"), report["error"]
    if case.marks[">"] not in ([], ["..."]):
        assert report["yields"] == case.marks[">"]
    if case.marks["="]:
        assert report["result"] == case.single("=")


@each_block("console", "checked")
@pytest.mark.usefixtures("beside_its_files")
def test_snapshot_of_a_transcript(block, cli, monkeypatch):
    monkeypatch.setattr(sys, "stderr", sys.stdout)  # In the order that a terminal shows them.
    commands = re.findall(r"(?m)^\$ nox (.*)", block.text)
    transcript = "".join(f"$ nox {each}\n{cli(*shlex.split(each)).out}" for each in commands)

    page = block.page.read_text(encoding="utf-8")
    assert_matches(block.page, page.replace(block.text, transcript))


def test_no_nox_hides_under_another_language():
    programs = [block for block in BLOCKS if re.search(r"(?m)^main\(.*\{", block.text)]

    assert programs
    assert [block.place for block in programs if block.language in ("", "c", "java", "js")] == []
