"""`|` marks the cursor."""

import pytest

from nox.analysis import analyse
from nox.analysis.completion import Scene, call_at, complete
from nox.analysis.loading import SourceFile
from nox.host.loaders import HostLoader
from nox.library import STANDARD_LIBRARY

LIBRARY = "type Shape { int sides; } int hidden = 0; int area(Shape s) { return 1; }"
BEFORE = """import "shapes.nox" as shapes;
type Point { int x; int y; Point next; }
int total = 0;
double norm(Point p, int ...powers[]) { return 1.0; }
"""
AFTER = "\nvoid later() {}\n"


def check(text):
    module = analyse(SourceFile("main.nox", "main.nox", text), HostLoader(lambda _: LIBRARY)).entry
    return Scene([module], module, STANDARD_LIBRARY)


def names(marked):
    found = complete(
        marked.replace("|", ""), marked.index("|"), check, importable=lambda f: [f + "!"]
    )
    return [each.name for each in found.suggestions]


def in_main(body, ending="\n}" + AFTER):
    return f"{BEFORE}main(string path) {{\n    Point p = null;\n    {body}{ending}"


@pytest.mark.parametrize("ending", ["\n}" + AFTER, "\n    yield 1;\n}", ""])
@pytest.mark.parametrize(
    ("body", "wanted", "unwanted"),
    [
        ("|", "p path total norm shapes Math if Point int", "x hidden else import"),
        ("int a = 1 + t|", "total p true", "a if Point"),
        ("if (true) { int inner = 1; } |", "p else", "inner"),
        ("foreach (int n in [1]) { yield `${|", "n p", "while"),
        ("p.|", "x y next norm getInt", "upper total"),
        ("yield p.next.ne|", "next x", "upper"),
        ("if (path.trim().|", "upper length", "x norm push"),
        ("norm(p, [1, 2].|", "push length", "upper"),
        ("yield `a ${1 + p.x.|", "abs toDouble", "x"),
        ("(p.x * 0.5).|", "toFixed", "toDouble"),
        ("Math.|", "sqrt", "x"),
        ("shapes.|", "area Shape", "hidden"),
        ("Point q = { |", "x y next", "p total"),
        ("Point q = { x: 1, n|", "y next", "x"),
        ("norm({ x: 1, y: 2, next: { y: 1, |", "x next", "y"),
        ("Point q = { x: |", "total", "y"),
        ("try {} catch (|", "FileError TimeoutError", "p CancelledError"),
        ("json j = {}; yield j as |", "Point int shapes", "p"),
        ("for (|", "int p", "while"),
    ],
)
def test_in_a_function(body, wanted, unwanted, ending):
    found = set(names(in_main(body, ending)))
    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())


@pytest.mark.parametrize(
    "body", ["// p.|", '"p.|', "`p.|", "`|`", "/* |", "int |", "Point q|", "1.5|", "unknown.|"]
)
def test_nothing_but_a_keyword_where_no_name_fits(body):
    assert set(names(in_main(body))) <= {"as", "in"}


def test_what_is_nearest_comes_first_and_later_functions_are_known():
    found = names(in_main("|"))
    assert found[:5] == ["p", "path", "total", "norm", "later"]


@pytest.mark.parametrize(
    ("marked", "wanted", "unwanted"),
    [
        ("@tool:n|", "@tool:name", "main"),
        ('@tool:permission "fi|"', "file.read http.get", "main"),
        ('@tool:name "a"\n|', "import main", "if"),
        ('import "lib/sh|', "lib/!", "main"),
        (BEFORE + "|", "type main int Point", "total if"),
        (BEFORE + "type Line { |", "Point int", "total main"),
        (BEFORE + "void f(int a, |", "Point int", "total"),
        (BEFORE + "double d = Math.max(|", "total norm", "main"),
    ],
)
def test_outside_functions(marked, wanted, unwanted):
    found = set(names(marked))
    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())


@pytest.mark.parametrize("ending", ["\n}", ");\n}", ""])
@pytest.mark.parametrize(
    ("body", "active"),
    [
        ("norm(|", "Point p"),
        ("norm(p, 1, 2, |", "int ...powers[]"),
        ("p.norm(|", "int ...powers[]"),
        ('path.replace("a, b", |', "string new"),
        ('path.replace("a|', "string old"),
        ("Math.pow(Math.abs(1.0), (2|", "double exponent"),
        ("norm({ x: 1, y: |", "Point p"),
        ("shapes.area(|", "Shape s"),
    ],
)
def test_the_parameter_being_written(body, active, ending):
    marked = in_main(body, ending)
    found = call_at(marked.replace("|", ""), marked.index("|"), check)
    assert found.function.declaration[slice(*found.parameters[found.active])] == active


@pytest.mark.parametrize("body", ["norm(p); |", "if (|", "nope(|"])
def test_no_call(body):
    marked = in_main(body)
    assert call_at(marked.replace("|", ""), marked.index("|"), check) is None


@pytest.mark.parametrize("ending", ["\n}" + AFTER, "\n    yield 1;\n}", ""])
@pytest.mark.parametrize(
    ("body", "wanted", "unwanted"),
    [
        ("[p].map(q => |", "q p total", "if"),
        ("[p].map(q => q.|", "x next norm", "upper"),
        ("[p].filter(q => q.x > 0).sortedBy(r => [r.x, r.|", "y", "upper"),
        ("[p].map((q, i) => { var n = i; |", "n i q return", "x"),
        ("[p].map(q => { if (true) { return q?.next.|", "x", "upper"),
        ("[path].flatMap(s => s.lines().map(line => line.|", "upper", "x"),
        ("[p].reduce(0.5, (sum, q) => sum.|", "toFixed", "x"),
        ("Regex.replace(path, path, groups => groups[0].|", "upper", "push"),
        ("[p].map(q => q); |", "p var map", "q"),
        ("[p].groupBy(q => q.x).|", "entries getOrPut", "push getInt"),
        ("[p].groupBy(q => q.x).entries()[0].|", "key value", "x"),
        ("Json.parse(path).|", "filter sum getInt", "pop"),
        ("p.|", "getInt", "filter"),
        ("p?.x.|", "abs", "x"),
        ("map<string, |", "Point int", "total"),
        ("Point[] all = [1].map(n => ({ x: n, |", "y next", "x total"),
    ],
)
def test_in_and_after_a_lambda(body, wanted, unwanted, ending):
    found = set(names(in_main(body, ending)))

    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())
