"""No way of growing skips a check, and no value is too tangled to be refused."""

import pytest

from nox.vm import heap
from tests.support import bombs
from tests.support.hosting import Asked, run

PARTS = 'string half = "x".repeat(600); int[] few = [1, 2, 3]; json three = { a: 1, b: 2, c: 3 };'

LONG_STRINGS = [
    "half + half",
    "half += half",
    "`${half}${half}`",
    'half + "😀"',
    '"ß".repeat(600).upper()',
    '"İ".repeat(400).lower()',
    "[half, half].toString()",
    '[half, half].join("")',
    "Json.stringify([half, half])",
    'Json.stringify(["\\u0001".repeat(200)], false)',
    'Json.parse(`"${half}\\\\ud83d\\\\ude00"`)',
    'Json.parse(`{"${half}\\\\ud83d\\\\ude00": 1}`)',
    'Url.decode(half + "%F0%9F%98%80")',
    'Base64.decode("YWFh".repeat(200) + "8J+YgA==")',
    'Base64.encode(half + "x".repeat(200))',
    'half.replace("x", "yy")',
    'half.padEnd(601, "😀")',
    'Regex.replace("^", half, "😀")',
    'Regex.replace("a", "aa", groups => half)',
    'File.read("long")',
    'Env.get("NOX_LONG")',
]
LARGE_COLLECTIONS = [
    "few.push(4)",
    "few.insert(0, 4)",
    "int[] four = [1, 2, 3, few[0]]",
    "json four = { a: 1, b: 2, c: 3, d: few }",
    "json any = few; any.push(4)",
    "three.d = 4",
    'three["d"] = 4',
    'three.setInt("d", 4)',
    'three.setString("d", "")',
    'three.setJson("d", few)',
    '"abcd".split("")',
    '"a,b,c,d".split(",")',
    '"a\\nb\\nc\\nd".lines()',
    'Json.parse("[[1,2,3,4]]")',
    'Json.parse(`[{"a":1,"b":2,"c":3,"d":4}]`)',
    'Csv.rows("a,b,c,d")',
    'Csv.rows("a\\nb\\nc\\nd")',
    'Regex.findAll("a", "aaaa")',
    'Regex.split(",", "a,b,c,d")',
    "few.concat([4])",
    "few.flatMap(n => [n, n])",
    '(three as map<string, int>)["d"]++',
    '(three as map<string, int>).getOrPut("d", 4)',
    'File.list(".")',
]
TANGLES = {
    "cyclic": "json a = []; a.push(a); json b = []; b.push(b);",
    "deep": "json a = []; json b = []; "
    "for (int i = 0; i < 500; i++) { json x = [a]; a = x; json y = [b]; b = y; }",
}
SHARED = """json a = [1]; json b = [1];
    for (int i = 0; i < 80; i++) { json x = [a, a]; a = x; json y = [b, b]; b = y; }"""
WALKS = ["yield a;", "`${a}`;", "Json.stringify(a);", "yield a == b;", "return a;"]


@pytest.fixture(params=["interpreted", "compiled"])
def mode(request):
    return request.param


@pytest.mark.parametrize("growth", LONG_STRINGS)
def test_every_string_is_checked(growth, mode, write, monkeypatch):
    write("long", "x" * 1001)
    monkeypatch.setenv("NOX_LONG", "x" * 1001)

    error = run(f"{PARTS}\n{growth};", Asked(), mode=mode, max_object_size=1000).error

    assert (error.details["limit"], error.location.to_json()["line"]) == ("max_object_size", 2)


@pytest.mark.parametrize("growth", LARGE_COLLECTIONS)
def test_every_collection_is_checked(growth, mode, write):
    for name in "abcd":
        write(name, "")

    error = run(f"{PARTS}\n{growth};", Asked(), mode=mode, max_collection_size=3).error

    assert (error.details["limit"], error.location.to_json()["line"]) == ("max_collection_size", 2)


@pytest.mark.parametrize("name", [name for name in bombs.NAMES if name != "yields: short"])
def test_a_bomb_ends_at_max_memory(name):
    """`make bench ONLY=memory` measures the process meanwhile."""
    assert bombs.run(name, 1 << 20, "interpreted").error.details["limit"] == "max_memory"


@pytest.mark.parametrize(
    "part",
    [
        '`a,${text}`.split(",")[1]',
        '`a,${text}`.split(",").pop()',
        "`a\\n${text}`.lines().removeAt(1)",
        'Json.parse(`{"${text}": 1}`).keys()[0]',
        'Json.parse(`[[["${text}"]]]`)[0][0]',
        '(Json.parse(`["${text}"]`) as string[]).pop()',
    ],
)
def test_a_part_that_outlives_its_container_is_not_refunded(part, mode):
    # The first loop makes memory tight, which is when values that die young are refunded.
    body = f"""for (int i = 0; i < 20; i++) {{ "x".repeat(100000); }}
        string text = "x".repeat(1000);
        json kept = [];
        for (int i = 0; i < 1500; i++) {{ kept.push({part}); }}"""

    assert run(body, mode=mode, max_memory="2MB").ok
    assert run(body, mode=mode, max_memory="1MB").error.details["limit"] == "max_memory"


def test_an_escape_at_the_end_of_a_long_string_is_paid_for_beforehand():
    body = 'string text = `"${"x".repeat(3000000)}\\\\ud83d\\\\ude00"`;\nJson.parse(text);'

    assert run(body, max_memory="10MB").error.details["limit"] == "max_memory"


def test_an_imported_module_shares_the_meter(cli, write):
    write("lib.nox", 'string held = "x".repeat(600000);')
    script = write("a.nox", 'import "lib.nox" as lib; main() { "x".repeat(600000); }')

    assert cli("run", script, "--max-memory=1.2MB").code == 0
    assert "MemoryLimitError" in cli("run", script, "--max-memory=1MB").err


@pytest.mark.parametrize(
    "body",
    [
        "int[] all = []; for (int i = 0; i < COUNT; i++) { all.push(i); }",
        "json all = {}; for (int i = 0; i < COUNT; i++) { all.setInt(`${i}`, i); }",
        "string[] all = []; for (int i = 0; i < COUNT; i++) { all.push(`${i}`); }"
        "for (int i = 0; i < COUNT * 5; i++) { all[i % COUNT] = `${i}`; }",
    ],
    ids=["array", "object", "churn"],
)
def test_measuring_stays_linear_near_the_limit(body, monkeypatch):
    reachable, visits = heap._reachable, []

    def counted(roots, poll):
        size, visited = reachable(roots, poll)
        visits.append(visited)
        return size, visited

    monkeypatch.setattr(heap, "_reachable", counted)
    source = body.replace("COUNT", "20000")
    needed = next(
        size
        for size in (int(500_000 * 1.2**n) for n in range(12))
        if visits.clear() or run(source, max_instructions=0, max_memory=size).ok
    )

    assert needed > 500_000
    assert sum(visits) < 20 * 20_000


@pytest.mark.parametrize("walk", WALKS)
@pytest.mark.parametrize("tangle", TANGLES)
def test_a_cyclic_or_too_deep_value_is_a_type_error(tangle, walk):
    assert run(f"{TANGLES[tangle]} {walk}").error.type == "TypeError"


def test_500_levels_can_be_parsed_printed_and_compared():
    def nested(depth):
        text = f'"[".repeat({depth}) + "]".repeat({depth})'
        return run(f"json a = Json.parse({text}); yield a == Json.parse({text}); return `${{a}}`;")

    assert (nested(500).yields, len(nested(500).value)) == (["true"], 1000)
    assert nested(501).error.type == "ParseError"


def test_a_cyclic_value_cannot_be_cast():
    source = "type N { N next; } main() { json a = {}; a.next = a; N cast = a as N; }"

    assert run(source).error.type == "TypeError"


@pytest.mark.parametrize("walk", WALKS)
def test_shared_parts_stay_within_the_limits(walk):
    result = run(f"{SHARED} {walk}", max_time="500ms", max_object_size="1MB")

    assert result.yields == ["true"] or result.error.is_resource_exhausted
