"""The parsers within their limits, and against what they are built on."""

import gc
import random

import cssselect2
import pytest
import tinyhtml5

import nox
from nox.library.documents.document import Document
from nox.library.documents.html_tree import Node
from nox.library.errors import Fault
from tests.fuzzing import costs
from tests.support.costs import FUNCTIONS, Watch, calls, invoke, quiet_meter
from tests.support.documents import DOCUMENTS, SELECTORS
from tests.support.hosting import run

_ALIKE = ("Html.select", "Csv.parse", "Csv.rows")  # They share their readers with others.


def called(name, *arguments):
    return FUNCTIONS[name].implementation(quiet_meter(), *arguments)


@pytest.mark.parametrize(
    ("name", "shape"),
    [(name, each) for name in DOCUMENTS for each in DOCUMENTS[name] if name not in _ALIKE],
)
def test_a_costly_document_is_parsed_within_the_clock_and_the_memory(name, shape):
    call = next(each for each in calls(FUNCTIONS[name]) if each[0][0] == shape)
    costs.check(FUNCTIONS[name], call, most_looks=3)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("Yaml.parse", "an alias bomb"),
        ("Xml.parse", "an entity bomb"),
        ("Xml.parse", "an empty bomb in an attribute"),
    ],
)
def test_a_bomb_trips_the_limit_on_memory(name, shape):
    result = run(f"{name}(`{DOCUMENTS[name][shape](0)}`);")
    assert result.error.type == "MemoryLimitError"


@pytest.mark.parametrize(
    "name", ["Json.parseLines", "Yaml.parse", "Toml.parse", "Xml.parse", "Html.parse"]
)
@pytest.mark.parametrize("limit", [{"max_collection_size": 50}, {"max_memory": "40KB"}], ids=str)
def test_a_result_is_held_to_the_limits(name, limit):
    runtime = nox.Runtime(limits=nox.Limits(**limit))
    source = f"main(string text) {{ {name}(text); }}"
    assert runtime.run(source, {"text": DOCUMENTS[name]["usual"](300)}).ok
    result = runtime.run(source, {"text": DOCUMENTS[name]["usual"](20_000)})
    assert result.error.type == "MemoryLimitError"


_CHAIN = "".join(f"<!ENTITY a{i + 1} '&a{i};'>" for i in range(30))


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("Yaml.parse", lambda: "[" * 100_000, "nested more than 500"),
        ("Yaml.parse", lambda: f"- &a {'[' * 300}{']' * 300}\n- {'[' * 300}*a", "nested more"),
        ("Yaml.parse", lambda: "9" * 501, "too many digits"),
        ("Yaml.parse", lambda: "a" * 16_000_001, "more than 16,000,000 characters"),
        ("Toml.parse", lambda: "a = " + "[" * 100_000, "nested more than 100"),
        ("Toml.parse", lambda: "a = " + "{b.c = " * 60, "nested more than 100"),
        ("Toml.parse", lambda: "a." * 100_000, "more than 32 parts"),
        ("Toml.parse", lambda: "a = " + "9" * 5000, "more than 500 characters"),
        ("Toml.parse", lambda: "a" * 8_000_001, "more than 8,000,000 characters"),
        ("Xml.parse", lambda: "<a>" * 100_000, "nested more than 500"),
        ("Xml.parse", lambda: "<a b='" + "c" * 5_000_000, "more than 4,000,000 bytes"),
        ("Xml.parse", lambda: f"<!DOCTYPE a [<!ENTITY a0 ''>{_CHAIN}]>", "nested more than 20"),
        ("Xml.parse", lambda: "<!DOCTYPE a [<!ENTITY a '&a;'>]>", "before it is declared"),
        ("Html.parse", lambda: "<div>" * 100_000, "nested more than 500"),
        ("Html.parse", lambda: "<a " + "b " * 2000, "more than 1,000 attributes"),
        ("Html.parse", lambda: "<" + "a" * 20_000, "more than 10,000 characters"),
        ("Html.parse", lambda: "&#" + "1" * 5000, "too many digits"),
        ("Html.parse", lambda: "a" * 16_000_001, "more than 16,000,000 characters"),
    ],
)
def test_what_is_past_a_fixed_limit_is_refused(name, make, cause):
    with pytest.raises(Fault, match=f"ParseError: .*{cause}"):
        called(name, make())


def test_a_page_on_which_the_parser_loses_its_way_is_a_parse_error():
    with pytest.raises(Fault, match="too tangled"):
        called("Html.parse", "<table><svg><html>")


@pytest.mark.parametrize("ending", ["", "<div>" * 600], ids=["read", "refused"])
def test_a_page_leaves_nothing_for_the_collector(ending):
    gc.collect()
    gc.disable()
    try:
        invoke(FUNCTIONS["Html.parse"], ["<b>1<p>2</b>3" + ending], nox.Limits(), Watch(99))
        assert not any(type(each) in (Node, Document) for each in gc.get_objects())
    finally:
        gc.enable()


@pytest.mark.parametrize("shape", ["descendants", "nested has"])
def test_a_costly_selector_takes_work_in_step_with_the_page(shape):
    def looks(count):
        watch, page = Watch(10**6), "<div>" * 400 + "<p>" * count
        arguments = [page, SELECTORS[shape](0)]
        assert invoke(FUNCTIONS["Html.select"], arguments, nox.Limits(), watch)[0] == "a result"
        return watch.looks

    assert 0 < looks(1600) <= 5 * looks(100)


def test_a_page_is_never_taken_for_the_name_of_a_file():
    assert called("Html.parse", __file__)["text"] == __file__


def test_a_long_attribute_is_whole():
    (link,) = called("Html.select", f"<a b='{'&lt;c' * 9000}' d=e>", "a")
    assert link["attributes"] == {"b": "<c" * 9000, "d": "e"}


def _page(chance):
    names = ["p", "div", "ul", "li", "tr", "td", "span", "h1", "dd"]
    parts = [*(f"<{n}>" for n in names), *(f"</{n}>" for n in names), "<p class=a>", "x", "&lt;"]
    return "<body>" + "".join(chance.choices([*parts, "<table><td>"], k=40))


def _selector(chance):
    simple = ["p", "div", "li", "*", ".a", ":first-child", "p:last-of-type", ":nth-child(2n)"]
    simple += [":not(p)", ":has(> p)", ":has(~ div)", ":has(li)", ":empty"]
    later = (chance.choice(" >+~") + chance.choice(simple) for _ in range(chance.randrange(3)))
    return chance.choice(simple) + "".join(later)


@pytest.mark.parametrize("seed", range(5))
def test_selecting_agrees_with_the_libraries_own_tree_and_matcher(seed):
    chance = random.Random(seed)
    for _ in range(60):
        page, selector = _page(chance), _selector(chance)
        root = tinyhtml5.parse(page.encode(), namespace_html_elements=False)
        found = cssselect2.ElementWrapper.from_html_root(root).query_all(selector)
        expected = [(each.local_name, "".join(each.etree_element.itertext())) for each in found]
        ours = called("Html.select", page, selector)
        assert [(each["name"], each["text"]) for each in ours] == expected, (page, selector)


@pytest.mark.parametrize(
    "name", ["Json.parseLines", "Yaml.parse", "Toml.parse", "Xml.parse", "Html.parse"]
)
def test_a_damaged_document_is_read_or_is_a_parse_error(name):
    chance = random.Random(name)
    endings = set()
    strays = [*"<>&;'\"[]{}:=.-#*!%\\\n\r\t \0é\ud800", "<svg>", "<select>", "<html>", "&#1;"]
    for _ in range(300):
        text = list(DOCUMENTS[name]["usual"](160))
        for _ in range(chance.randrange(1, 6)):
            text[chance.randrange(len(text))] = chance.choice(strays)
        endings.add(invoke(FUNCTIONS[name], ["".join(text)], nox.Limits(), Watch(99))[0])
    assert endings - {"ParseError"} == {"a result"}


@pytest.mark.parametrize(
    ("body", "codes"),
    [
        ('return rows[0].getDouble("n", 0.0);', ["W0109"]),
        ('rows.sortBy("n");', ["W0110"]),
        ("return rows.maxBy(r => r.n);", ["W0110"]),
        ('return rows.sortedBy(r => [1, r["n"], r.m]);', ["W0110"]),
        ("return rows.max(r => r.n as string);", []),
        ('return rows.groupBy(r => "k").entries().sortedBy(e => e.key);', []),
        ('return rows.filter(r => r.has("n")).sum(r => r.getInt("n", 0));', ["W0109"]),
        ('return rows.groupBy(r => "k").entries()[0].value[0].getInt("n", 0);', ["W0109"]),
        ('json[] kept = []; kept.push(rows[0]); return kept[0].getInt("n", 0);', ["W0109"]),
        ("return count(rows[0]);", ["W0109"]),
        ("return rows.map(count);", ["W0109"]),
        ('return same(rows)[0].getInt("n", 0);', ["W0109"]),
        ('return rows[0].getString("n", "");', []),
        ('rows.sortBy(r => r.getString("n", ""));', []),
        ('rows[0].setInt("m", 1); rows.sortBy("m"); return rows[0].getInt("m", 0);', []),
        ('return rows.map(r => Json.parse(r.n as string))[0].getInt("n", 0);', []),
        ("return rows.length() + count({ n: 1 });", []),
    ],
)
def test_the_checker_follows_rows_of_text(body, codes):
    program = nox.Runtime().compile(
        'int count(json row) { return row.getInt("n", 0); }\n'
        "json[] same(json[] given) { return given; }\n"
        f'main() {{ json[] rows = Csv.parse("n\\n9"); {body} }}'
    )
    assert [each.code for each in program.warnings] == codes
