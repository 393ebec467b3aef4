"""The added functions check a result's size first, pay for it, and obey the clock."""

import tracemalloc

import pytest

import nox

MEGABYTE = 'string big = "ab,\\n".repeat(250000);'

TOO_LARGE = [
    "big.repeat(1000)",
    'big.replace("a", big)',
    'big.replace("", "😀😀😀😀😀😀😀😀")',
    '"x".padStart(1000000000, big)',
    '"x".padEnd(1000000000)',
    'big.substring(0, 1000).split("").join(big)',
    'Regex.replace("a", big.substring(0, 4000), big)',
    'Regex.replace("(?s).+", big, "$0".repeat(1000))',
    'Regex.find("(".repeat(200) + "(?s:.+)" + ")".repeat(200), big.substring(0, 50000))',
    'Regex.findAll("", big.substring(0, 100000))',
    'Regex.split("", big.substring(0, 200000))',
    "big.lines()",
    "Csv.rows(big)",
    "Csv.parse(big)",
    'Csv.rows("a,".repeat(500000))',
    "Csv.stringify([[big, big, big, big, big, big, big, big, big, big]])",
    'Url.encode("é".repeat(1500000))',
]

KEPT = [
    "text.substring(1)",
    '(text + " ").trim()',
    'text.replace("a", "b")',
    "text.repeat(2)",
    "text.padStart(30000)",
    "text.padEnd(30000)",
    "text.lines()",
    "words.slice(1)",
    'words.join("-")',
    'Regex.find("(?s).+", text)',
    'Regex.findAll("a", text)',
    'Regex.replace("z", text, "")',
    'Regex.split(",", text)',
    "Csv.parse(text)",
    "Csv.rows(text)",
    "Csv.stringify([words])",
    "Url.encode(text)",
    "Url.decode(text)",
    "Base64.encode(text)",
    'Base64.decode("YWFh".repeat(5000))',
]

SLOW = [
    'Regex.findAll("a*b|a", "a".repeat(1000000))',
    'while (true) { try { Regex.test(`\\pL{900}`, ""); } catch (ParseError e) {} }',
    'Csv.rows("\\n".repeat(90000000))',
    'Csv.rows(",".repeat(90000000))',
    'Url.decode("%41".repeat(30000000))',
    "twins().sort()",
    'twins().contains("a".repeat(20000000) + "c")',
    'string big = "a".repeat(90000000); while (true) { Hash.sha256(big); }',
    'string big = "a".repeat(90000000); while (true) { big.lastIndexOf("ab"); }',
]
TWINS = """
string[] twins() {
    string[] pair = ["a".repeat(20000000) + "a", "a".repeat(20000000) + "b"];
    string[] all = [];
    for (int i = 0; i < 20000; i++) { all.push(pair[i % 2]); }
    return all;
}
"""


def run(source, **limits):
    return nox.Runtime(limits=nox.Limits(**limits)).run(source)


@pytest.mark.parametrize("expression", TOO_LARGE)
def test_a_result_past_the_limit_is_refused_before_it_is_built(expression):
    run('main() { Regex.test("", ""); Csv.rows(""); Url.encode(""); }')  # Imports take memory too.
    tracemalloc.start()
    try:
        result = run(f"main() {{ {MEGABYTE} {expression}; }}", max_memory="4MB")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert result.error.type == "MemoryLimitError"
    assert peak < 10 << 20


@pytest.mark.parametrize("expression", KEPT)
def test_what_a_function_builds_is_charged(expression):
    source = f"""main() {{
        string text = "{"a" * 100},b\\n".repeat(200);
        string[] words = text.substring(0, 5000).split("");
        json kept = [];
        for (int i = 0; i < 200; i++) {{ kept.push({expression}); }}
    }}"""

    assert run(source, max_memory="512KB").error.type == "MemoryLimitError"


@pytest.mark.parametrize("statement", SLOW)
def test_a_long_call_is_ended_by_the_clock(statement):
    """Left alone, each would run for minutes."""
    source = TWINS + f"main() {{ {statement}{'' if statement.endswith('}') else ';'} }}"

    result = run(source, max_time="300ms")

    assert result.error.type == "TimeoutError"
    assert result.usage.time_ms < 15_000


def test_a_call_that_trips_has_changed_nothing_when_the_limit_is_extended():
    runtime = nox.Runtime(
        limits=nox.Limits(max_memory="16KB", max_collection_size=2),
        resources=lambda request: nox.Extended(request.limit * 2),
    )

    result = runtime.run("""main() {
        json[] rows = Csv.parse("n\\n" + "b\\na\\n".repeat(2000));
        rows.insert(0, { n: "c" });
        rows.sortBy("n", true);
        json summary = [rows.length(), rows[0].n, rows[1].n, rows[4000].n];
        return summary;
    }""")

    assert result.data == [4001, "c", "b", "a"]
