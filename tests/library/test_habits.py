"""A name from another language is answered with the library's own."""

import pytest

import nox

HABITS = {
    '"a"[0]': "charAt",
    '"a".strip()': "trim",
    '"a".splitlines()': "lines",
    '"a".rjust(3)': "padStart",
    '"a".startswith("a")': "startsWith",
    '"a".match("a")': "Regex.find",
    "[1].includes(1)": "contains",
    "[1].shift()": "removeAt",
    "sorted([1])": "sorted()",
    're.sub("a", "b", "c")': "Regex",
    'Regex.search("a", "b")': "find",
    "time.sleep(1)": "Date",
    'encodeURIComponent("a")': "Url.encode",
    'btoa("a")': "Base64.encode",
    "assert(true)": "Assert.that",
    "Assert.equals(1, 1)": "equal",
    "Math.PI": "pi",
    "max(1, 2)": "a.max(b)",
    "[1][Math.max(0, 1)]": "max(n)",
    'CSV.parse("a")': "Csv",
    'parseFloat("1")': "toDouble()",
    'Number.parseFloat("1")': "parse",
    "5.toFixed(2)": "format",
    'BigDecimal("1")': "Decimal.add",
    "hex(255)": "toString(16)",
    'Date.strftime(0, "%Y")': "format",
    'Date.now().strftime("%Y")': "Date.format",
    "Date.now().getFullYear()": "Date.parts",
    "Date.now().plusDays(1)": "Date.add",
    '"a".charCodeAt(0)': "codeAt",
    "chr(65)": "Text.fromCode",
    "String.fromCharCode(65)": "Text.fromCode",
    '"a".lstrip()': "trimStart",
    '"a".getBytes()': "bytes",
    "UUID.randomUUID()": "Uuid",
    'urlparse("a")': "Url.parse",
}


@pytest.mark.parametrize(("expression", "advice"), HABITS.items())
def test_the_suggestion_names_the_function(expression, advice):
    error = nox.Runtime().run(f"main() {{ yield {expression}; }}").error

    assert error.type == "CompilationError"
    assert advice in error.suggestion


@pytest.mark.parametrize(
    ("pattern", "codes"),
    [
        (r"\$\d", ["W0111"]),
        (r"${1}|\$", ["W0111"]),
        (r"[\$€]\d", []),
        (r"\\\$\d", []),
        (r"\d$", []),
    ],
)
def test_a_dollar_sign_that_loses_its_escape_is_warned_of(pattern, codes, cli, write):
    script = write("main.nox", f'main() {{ return Regex.test(`{pattern}`, "$5"); }}')

    assert [each["code"] for each in cli("check", "--json", script).json["diagnostics"]] == codes
    assert cli("run", script).out == ("false\n" if pattern == r"\$\d" else "true\n")
