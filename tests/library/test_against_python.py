"""Generated input, with Python's own library as the judge."""

import base64
import csv
import io
import random
import re
from datetime import UTC, datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nox

RUNTIME = nox.Runtime()

CELLS = st.text('ab ,;\t"\r\né😀', max_size=6)
ROWS = st.lists(st.lists(CELLS, min_size=1, max_size=4).filter(lambda row: "".join(row).strip()))


def evaluate(parameters, expression, **arguments):
    result = RUNTIME.run(f"main({parameters}) {{ return {expression}; }}", arguments)
    assert result.ok, result.error
    return result.data


@given(ROWS, st.sampled_from(",;\t"), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
def test_rows_reads_what_python_writes(rows, separator, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(rows)

    read = evaluate("string t, string s", "Csv.rows(t, s)", t=text.getvalue(), s=separator)

    assert read == rows


@given(
    ROWS.filter(lambda rows: not any(cell[:1] in "\t\r" for row in rows for cell in row if cell))
)
def test_what_is_written_is_read_back_by_both(rows):
    text = evaluate("json[] rows", "Csv.stringify(rows)", rows=rows)

    assert list(csv.reader(io.StringIO(text, newline=""))) == rows
    assert evaluate("string t", "Csv.rows(t)", t=text) == rows


def test_a_cell_and_a_row_may_be_longer_than_a_chunk():
    rows = [['"' * 200_001, "x" * 200_000], ["y"] * 50_000]

    assert evaluate("json[] rows", "Csv.rows(Csv.stringify(rows))", rows=rows) == rows


@given(st.text())
def test_encodings(text):
    escaped, digits = quote(text, safe=""), base64.b64encode(text.encode()).decode()
    calls = "[Url.encode(t), Base64.encode(t), Url.decode(e), Base64.decode(d)]"

    found = evaluate("string t, string e, string d", calls, t=text, e=escaped, d=digits)

    assert found == [escaped, digits, text, text]


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(0, 20))
def test_to_fixed(number, digits):
    exact = Decimal(number).quantize(Decimal(10) ** -digits, ROUND_HALF_UP, Context(prec=400))

    assert evaluate("double x, int n", "x.toFixed(n)", x=number, n=digits) == f"{exact:zf}"


@given(st.datetimes(timezones=st.just(UTC)))
def test_dates(moment):
    text = evaluate("string t", "Date.format(Date.parse(t))", t=moment.isoformat())

    assert datetime.fromisoformat(text) == moment.replace(
        microsecond=moment.microsecond // 1000 * 1000
    )


@given(st.sampled_from(["a*", "(é)|b", "(a+)(b)?", "^a|é$", ".", ""]), st.text("abé😀", max_size=8))
def test_regular_expressions(pattern, text):
    found = evaluate("string p, string t", "Regex.findAll(p, t)", p=pattern, t=text)

    assert found == [[match[0], *match.groups()] for match in re.finditer(pattern, text)]


@pytest.mark.parametrize("descending", [False, True])
def test_a_sort_of_several_runs_is_stable(descending):
    generator = random.Random(1)
    rows = [{"key": generator.randrange(50), "place": place} for place in range(70_000)]
    source = 'main(json[] rows, boolean down) { rows.sortBy("key", down); return rows; }'

    result = RUNTIME.run(source, {"rows": rows, "down": descending})

    assert result.data == sorted(rows, key=lambda row: row["key"], reverse=descending)


def test_very_long_strings_are_sorted_as_short_ones_are():
    result = RUNTIME.run("""main() {
        string[] kinds = ["b".repeat(20000000), "c".repeat(20000000), "a".repeat(20000000)];
        string[] all = [];
        for (int i = 0; i < 15; i++) { all.push(kinds[i % 3]); }
        all.sort();
        string initials = "";
        foreach (string each in all) { initials += each.charAt(0); }
        return initials;
    }""")

    assert result.value == "aaaaabbbbbccccc"
