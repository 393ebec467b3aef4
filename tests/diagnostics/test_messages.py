"""Source and message together, for every code, every foreign habit and errors at run time.

In each `.txt` file here, and in that of `nox explain`, `=== name` starts an example and `--- path`
another of its files. What `nox run` prints is kept under `--- shows`. `--- mended` is the program
as the advice leaves it, and must run.
"""

import json
import re
from pathlib import Path

import pytest

import nox
from nox.analysis import habits as name_habits
from nox.analysis import problems as checker_problems
from nox.cli import explanations
from nox.syntax import habits
from nox.syntax import problems as parser_problems
from nox.syntax.diagnostics import MOST_DIAGNOSTICS, Problem
from nox.syntax.parser.guesses import GUESSES
from tests.support.cases import read_case
from tests.support.processes import ROOT, run_process
from tests.support.snapshots import assert_matches
from tests.support.tools import config, write_shop

FILES = [explanations.PATH, *sorted(Path(__file__).parent.glob("*.txt"))]
PROBLEMS = sorted(
    (
        each
        for module in (parser_problems, checker_problems)
        for each in vars(module).values()
        if isinstance(each, Problem)
    ),
    key=lambda problem: problem.code,
)


def examples(path):
    pieces = re.split(r"(?m)^=== (.*)\n", path.read_text(encoding="utf-8"))
    return [read_case(*pair) for pair in zip(pieces[1::2], pieces[2::2], strict=True)]


def has_program(example):
    return bool(example.files["main.nox"].strip())


EXAMPLES = [example for path in FILES for example in examples(path) if "shows" in example.files]


@pytest.fixture
def shown(folder, cli):
    def run(example):
        example.lay_out(folder)
        return cli("run", "main.nox", *example.flags).err

    return run


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_snapshot_of_the_messages(path, shown):
    sections = []
    for example in examples(path):
        shows = {"shows": shown(example)} if has_program(example) or path != FILES[0] else {}
        for name, text in (example.files | shows).items():
            heading = f"=== {example.name}" if name == "main.nox" else f"--- {name}"
            sections.append(f"{heading}\n{text.rstrip()}\n")

    assert_matches(path, "\n".join(sections))


@pytest.mark.parametrize(
    "example", [each for each in EXAMPLES if "mended" in each.files], ids=lambda each: each.name
)
def test_the_advice_leads_to_a_working_program(example, cli, write, folder):
    example.lay_out(folder)
    outcome = cli("run", write("mended.nox", example.files["mended"]))

    assert (outcome.code, outcome.err) == (0, "")
    assert outcome.out


def diagnostics_of(source):
    try:
        return nox.Runtime().compile(source).warnings
    except nox.CompileError as problem:
        return problem.diagnostics


def test_each_fix_removes_its_diagnostic_and_adds_no_syntax_error():
    def count(diagnostics, code):
        return sum(each.code.startswith(code) for each in diagnostics)

    fixed = set()
    for example in EXAMPLES:
        source = example.files["main.nox"]
        before = diagnostics_of(source)
        for each in filter(lambda each: each.fix, before):
            start, end = each.fix.span
            after = diagnostics_of(source[:start] + each.fix.replacement + source[end:])
            left = [other for other in after if other.location.span.start == start]
            assert each.message not in [other.message for other in left], example.name
            assert count(after, "E02") <= count(before, "E02"), (example.name, each)
            fixed.add(each.code)

    assert len(fixed) > 15


def test_each_habit_of_syntax_has_an_example():
    everything = "".join(example.files["shows"] for example in EXAMPLES)
    wanted = [
        *(f"Nox has no {each.construct}.\n" for each in GUESSES),
        *(f"Nox has no `{each}`" for each in (*habits.SYNONYMS, *habits.PREFIXES)),
        *(f"Nox has no `{each}`" for each in (*habits.OPERATORS, *habits.STATEMENTS)),
    ]

    assert [each for each in wanted if each not in everything] == []


@pytest.mark.parametrize(
    ("table", "form"), [(name_habits.NAMES, "{}(1)"), (name_habits.METHOD_ADVICE, "true.{}()")]
)
def test_each_foreign_name_gets_its_advice_alone(table, form):
    for name, advice in table.items():
        found = diagnostics_of(f"main() {{ {form.format(name)}; }}")

        assert [each.suggestion for each in found] == [advice]


def test_each_foreign_type_is_mended_by_its_fix():
    for word in habits.TYPES:
        [found] = diagnostics_of(f"void f({word} x) {{ }}")

        assert not diagnostics_of(f"void f({found.fix.replacement} x) {{ }}")


def test_no_two_problems_share_a_code():
    assert len({problem.code for problem in PROBLEMS}) == len(PROBLEMS)


def test_every_code_is_explained(cli):
    assert list(explanations.explanations()) == [problem.code for problem in PROBLEMS]
    for problem in PROBLEMS:
        assert re.match(rf"{problem.code}: \S+ ", cli("explain", problem.code).out)


def test_a_code_is_found_as_it_is_typed_or_copied(cli):
    wanted = run_process("explain", "E0501").stdout.decode()

    assert re.search(r"(?s)yield totl;.*Did you mean `total`.*Mended:.*yield total;", wanted)
    assert {cli("explain", each).out for each in ("e501", "0501", "error[E0501]:")} == {wanted}
    assert {cli("explain", each).code for each in ("E9999", "", "TypeError")} == {2}


INTRODUCTION = f"""\
# Diagnostics

<!-- Generated from the compiler's problems and nox/cli/explanations.txt by `make snapshots`. -->

Each mistake that the compiler finds has a code, which stays the same from version to version; the
wording may change. An error (`E`) stops the program from running, and a warning (`W`) does not. All
of a file's mistakes are reported in one go, up to {MOST_DIAGNOSTICS} errors and as many warnings.
`nox explain CODE` shows a mistake with its mended form, and
`nox check --json` gives them [as data](command-line.md#nox-check). Errors that happen while a
program runs have [types](language.md#errors), not codes.
"""
TOPICS = {
    "E00": "The file as a whole",
    "E01": "Characters and literals",
    "E02": "Grammar",
    "E03": "The habits of other languages",
    "E04": "Modules",
    "E05": "Names",
    "E06": "Types",
    "E07": "Control flow",
    "E08": "What the machine and the host allow",
    "W01": "Warnings about code",
    "W02": "Warnings about headers",
}
ASYNC_PLUGIN = """\
import nox
clock = nox.Module("Clock")
@clock.function
async def tick() -> int:
    return 1
"""


@pytest.fixture
def unwritable_examples(cli, write, folder):
    """What is shown for the mistakes that a short text cannot hold."""
    variables = "".join(f"int _{n} = 0;\n" for n in range(32_769))
    plugin = write("clock_plugin.py", ASYNC_PLUGIN)
    write_shop(folder)
    mail = write("mail.json", json.dumps(config(mail={"command": "mail-server"})))
    status = 'main() { Shop.setStatus({ id: 1, status: "payed" }); }'
    runs = {
        "E0001": ["missing.nox"],
        "E0002": [write("latin.nox", 'main() { yield "café"; }'.encode("latin-1"))],
        "E0005": [write("dense.nox", ";" * (2 << 20))],
        "E0512": [write("send.nox", "main() { Mail.send(); }"), "--tools", mail],
        "E0627": [write("pay.nox", status), "--tools", "mcp.json"],
        "E0801": [write("huge.nox", f"main() {{\n{variables}}}")],
        "E0802": [write("tick.nox", "main() { return Clock.tick(); }"), "--plugin", plugin],
    }
    return {code: cli("run", *words).err for code, words in runs.items()}


def test_snapshot_of_the_reference_page(unwritable_examples, shown):
    texts = {each.name: shown(each) for each in examples(explanations.PATH) if has_program(each)}
    texts |= unwritable_examples
    assert sorted(texts) == [problem.code for problem in PROBLEMS]
    links = (f"[{title}](#{title.lower().replace(' ', '-')})" for title in TOPICS.values())
    page = [INTRODUCTION, " ·\n".join(links) + "\n"]
    for prefix, title in TOPICS.items():
        page.append(f"## {title}\n")
        for code in sorted(code for code in texts if code.startswith(prefix)):
            assert set(re.findall(r"\[([EW]\d+)\]", texts[code])) == {code} - {"E0001"}
            why = explanations.explanations()[code].why
            page.append(f"### {code}\n\n{why}\n\n````text\n{texts[code]}````\n")

    assert_matches(ROOT / "docs/diagnostics.md", "\n".join(page))
