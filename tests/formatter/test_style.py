from pathlib import Path
from random import Random

import pytest

from nox.syntax import tokens
from nox.syntax.diagnostics import Reporter
from nox.syntax.formatter import formatted
from nox.syntax.lexer import scan
from nox.syntax.parser import parse
from nox.syntax.source import Source
from nox.syntax.walking import declarations, walk
from tests.fuzzing.programs import generate
from tests.support.cases import read_cases
from tests.support.snapshots import assert_matches

HERE = Path(__file__).parent
UNTIDY = (HERE / "untidy.nox").read_text()


def tidy(text):
    return formatted(Source("", text))


def shape(text):
    """The tree without its positions, and the comments."""
    file, reporter = parse(Source("", text))
    assert not reporter.errors
    nodes = [
        (
            type(node),
            {k: shown(v) for k, v in vars(node).items() if k not in ("start", "end", "pivot")},
        )
        for node in walk(*declarations(file))
    ]
    return nodes, [each.text.rstrip() for each in file.comments]


def shown(value):
    is_plain = isinstance(value, str | int | float | None)
    return repr(value) if is_plain else len(value) if isinstance(value, list) else type(value)


def assert_sound(text):
    once = tidy(text)
    assert shape(once) == shape(text)
    assert tidy(once) == once
    return once


def test_snapshot():
    assert_matches(HERE / "tidy.nox", assert_sound(UNTIDY))


def test_every_behaviour_case_that_parses():
    texts = [
        text for case in read_cases(HERE.parent / "conformance") for text in case.files.values()
    ]
    whole = [text for text in texts if len(text) < 9_000 and not parse(Source("", text))[1].errors]
    assert len(whole) > 500
    for text in whole:
        assert_sound(text)


@pytest.mark.parametrize("seed", range(4))
def test_generated_programs_fit_the_margin(seed):
    lines = assert_sound(generate(seed, 6).replace("/**/", "")).splitlines()
    assert [
        line for line in lines if len(line) > 100 and "long long" not in line and "`" not in line
    ] == []


@pytest.mark.parametrize("seed", range(25))
def test_comments_and_blanks_between_any_tokens(seed):
    random, pieces, end, depth = Random(seed), [], 0, 0
    fillers = [" // c\n", "\n// c\n", " /* c */ ", "\n/* c\n*/\n", "\n\n\n", "\n/* c */ /* d */ "]
    for token in scan(Reporter(Source("", UNTIDY))):
        depth += (token.kind == tokens.TEMPLATE_OPEN) - (token.kind == tokens.TEMPLATE_CLOSE)
        pieces.append(UNTIDY[end : token.end])
        end = token.end
        if not depth and token.kind != tokens.COMMENT and random.random() < 0.1:
            pieces.append(random.choice(fillers))
    assert_sound("".join(pieces))


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_line_ends_are_kept(line_end):
    assert tidy(UNTIDY.replace("\n", line_end)) == tidy(UNTIDY).replace("\n", line_end)


@pytest.mark.parametrize(
    "expression",
    [
        " + ".join(["1"] * 5_000),
        "[" + "x, " * 5_000 + "]",
        "x" + ".f()" * 3_000,
        "[" * 190 + "]" * 190,
    ],
    ids=["sum", "array", "chain", "nest"],
)
def test_very_long_expressions(expression):
    assert_sound(f"json x = {expression};")


def test_nothing_stays_nothing():
    assert [tidy(text) for text in ("", "\n\n", "// only")] == ["", "", "// only\n"]


def test_the_samples_are_in_the_style():
    for path in (HERE.parents[1] / "samples").rglob("*.nox"):
        assert tidy(path.read_text()) == path.read_text(), path
