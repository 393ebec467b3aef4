"""Any text gives a tree and diagnostics, and what has no errors compiles and runs."""

from hypothesis import given, settings
from hypothesis import strategies as st

import nox
from nox.cli import render
from nox.syntax import habits, tokens
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.parser import parse
from nox.syntax.source import Source
from nox.syntax.walking import declarations, walk
from tests.support.processes import ROOT

PUNCTUATION = "( ) [ ] { } ; , : . ... ? = == += ++ + - * / < > ! & && => -> ` ${ \" ' // /* # @"
WORDS = sorted(
    {*tokens.KEYWORDS, *habits.STATEMENTS, *habits.PREFIXES, *habits.SYNONYMS, *habits.TYPE_WORDS}
    | {*PUNCTUATION.split(), "\n", "a", "f", "T", "1", "2.5", '"s"', "let", "def", "new", "Math"}
)
SOUP = st.lists(st.sampled_from(WORDS), max_size=25).map(" ".join)
SAMPLES = [path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("samples/lib/*.nox"))]


@st.composite
def damaged_samples(draw):
    text = draw(st.sampled_from(SAMPLES))
    start = draw(st.integers(0, len(text)))
    return text[:start] + draw(SOUP)[:10] + text[start + draw(st.integers(0, 30)) :]


TEXTS = st.one_of(
    st.text(),
    SOUP,
    SOUP.map("type T {{ int a; }} int f(int a) {{ return a; }} main() {{ T a = null; {} }}".format),
    SOUP.map("main() {{ int a = 1; yield {}; }}".format),
    SOUP.map("type T {{ {} }}".format),
    damaged_samples(),
)


@settings(max_examples=300)
@given(TEXTS)
def test_the_tokens_and_the_tree_lie_within_the_text(text):
    source = Source("any.nox", text)
    found = list(scan(Reporter(source)))
    edges = [edge for token in found for edge in (token.start, token.end)]
    file, _ = parse(source)

    assert found[-1].kind == tokens.END
    assert edges == sorted(edges)
    assert all(0 <= node.start <= len(text) >= node.end for node in walk(*declarations(file)))


@settings(max_examples=500)
@given(TEXTS)
def test_a_text_runs_or_has_errors_that_can_be_shown(text):
    runtime = nox.Runtime(limits=nox.Limits(max_instructions=1_000))
    try:
        result = runtime.run(runtime.compile(text))
    except nox.CompileError as problem:
        diagnostics = problem.diagnostics
    else:
        assert result.ok or result.error.message
        return

    assert any(each.severity == "error" for each in diagnostics)
    for each in diagnostics:
        assert 0 <= each.location.span.start <= each.location.span.end <= len(text)
        assert render.diagnostic(each, render.Style(False)).count("\x1b") == 0
        assert "no type ``" not in each.message
