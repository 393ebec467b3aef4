"""However its input was saved, a sample gives the clean file's result, or names the cause."""

import csv
import io

import pytest

from tests.support.processes import ROOT

SAMPLES = ROOT / "samples"
CSV_SAMPLES = {"clean_contacts.nox": "contacts.csv", "expenses.nox": "expenses.csv"}
ALL_SAMPLES = CSV_SAMPLES | {"order_total.nox": "orders.json"}

ENCODINGS = {
    "a UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def with_empty_rows(rows):
    return [each for row in rows for each in ([], row, [""] * len(row))]


LAYOUTS = {
    "semicolons": lambda rows: written(rows, delimiter=";"),
    "tabs": lambda rows: written(rows, delimiter="\t"),
    "a sep= line": lambda rows: "sep=|\r\n" + written(rows, delimiter="|"),
    "all in quotes": lambda rows: written(rows, quoting=csv.QUOTE_ALL),
    "line ends in quotes": lambda rows: written([[*row, "one\r\ntwo"] for row in rows]),
    "empty rows": lambda rows: written(with_empty_rows(rows)),
    "a title": lambda rows: written([["Export of March"], *rows]),
    "a padded title": lambda rows: written(
        [["Export", "", ""], ["", "", ""], *rows], delimiter=";"
    ),
    "a title with a comma": lambda rows: "Export, March\n\n" + written(rows),
    "blanks around names": lambda rows: written([[f" {name} " for name in rows[0]], *rows[1:]]),
    "names in capitals": lambda rows: written([[name.upper() for name in rows[0]], *rows[1:]]),
    "a separator after each row": lambda rows: written([[*row, ""] for row in rows]),
    "decimal commas": lambda rows: written(
        [[cell.replace(".", ",") if cell[-1:].isdigit() else cell for cell in row] for row in rows],
        delimiter=";",
    ),
}

FAULTS = {
    "row 1: columns 1": lambda rows: written([[*row, row[0]] for row in rows]),
    "row 4: it has": lambda rows: written([*rows[:3], [*rows[3], "extra"], *rows[4:]]),
    "is never closed": lambda rows: written(rows) + '"cut short',
    "has no rows": lambda rows: "",
    "no column matches": lambda rows: written([row[1:] for row in rows]),
}


@pytest.fixture
def run(cli, write):
    def run_sample(script, content, *more):
        return cli(
            "run", SAMPLES / script, "--path", write("input", content), "--allow-file-read=.", *more
        )

    return run_sample


def clean_text(script):
    return (SAMPLES / "data" / ALL_SAMPLES[script]).read_text(encoding="utf-8")


def clean_rows(script):
    return list(csv.reader(io.StringIO(clean_text(script))))


def assert_same_result(run, script, content, *more):
    clean = run(script, clean_text(script))

    assert clean.code == 0
    assert run(script, content, *more) == clean


@pytest.mark.parametrize("way", ENCODINGS)
@pytest.mark.parametrize("script", ALL_SAMPLES)
def test_encodings_and_line_ends(script, way, run):
    assert_same_result(run, script, ENCODINGS[way](clean_text(script)))


@pytest.mark.parametrize("way", LAYOUTS)
@pytest.mark.parametrize("script", CSV_SAMPLES)
def test_layouts(script, way, run):
    assert_same_result(run, script, LAYOUTS[way](clean_rows(script)))


@pytest.mark.parametrize("encoding", ["windows-1252", "UTF-16-LE"])
@pytest.mark.parametrize("script", ALL_SAMPLES)
def test_an_unmarked_encoding_is_named_and_can_be_given(script, encoding, run):
    content = clean_text(script).encode(encoding)

    assert f'`File.read(path, "{encoding}")`' in run(script, content).err
    assert_same_result(run, script, content, "--encoding", encoding)


@pytest.mark.parametrize("cause", FAULTS)
@pytest.mark.parametrize("script", CSV_SAMPLES)
def test_a_broken_table_is_explained(script, cause, run):
    outcome = run(script, FAULTS[cause](clean_rows(script)))

    assert (outcome.code, outcome.out) == (1, "")
    assert cause in outcome.err
