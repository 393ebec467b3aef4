"""`nox test --coverage`, and choosing one test."""

import json
from pathlib import Path

import pytest

from tests.support.processes import run_process

LIBRARY = """\
int LIMIT = 5;
string sign(int n) {
    if (n < 0) {
        return "-";
    } else if (n == 0) {
        return "0";
    }
    // A comment.
    while (n > LIMIT) {
        n--;
    }
    return "+";
}
void unused() {
    yield 1;

    yield 2;
}
"""
TESTS = """\
import "lib.nox" as lib;
void testSign() { Assert.equal(lib.sign(7), "+"); }
void testSignOfZero() {
    Assert.equal(lib.sign(0), "wrong");
    yield "after";
}
"""


@pytest.mark.parametrize("isolation", ["process", "none"])
def test_lines_add_up_over_tests_and_files(write, isolation):
    (
        write("lib.nox", LIBRARY),
        write("tests.nox", TESTS),
        write("sub/idle.nox", "main() { yield 1; }"),
    )

    done = run_process("test", "--lcov", "lcov.info", "--isolation", isolation)

    assert done.returncode == 1
    assert done.stdout.decode().splitlines()[-7:-2] == [
        "file           lines  reached   share  missed",
        "lib.nox           10        7   70.0%  4, 15-17",
        "sub/idle.nox       1        0    0.0%  1",
        "tests.nox          3        2   66.6%  5",
        "total             14        9   64.2%",
    ]
    assert Path("lcov.info").read_text().split("end_of_record\n")[0].split() == [
        *("TN:", "SF:lib.nox", "DA:1,2", "DA:3,2", "DA:4,0", "DA:5,2", "DA:6,1", "DA:9,3"),
        *("DA:10,2", "DA:12,1", "DA:15,0", "DA:17,0", "LF:10", "LH:7"),
    ]


def test_one_test_is_run_by_its_exact_name_with_its_coverage_as_json(write):
    write("lib.nox", LIBRARY), write("tests.nox", TESTS)

    done = run_process("test", "./tests.nox", "--name", "testSign", "--coverage", "--json")

    report = json.loads(done.stdout)
    assert [each["name"] for each in report["tests"]] == ["testSign"]
    assert report["coverage"][1] == {"file": "tests.nox", "lines": {"2": 1, "4": 0, "5": 0}}


def test_counting_changes_no_outcome(cli, write):
    write("a.nox", "void testSpin() {\n while (true) {\n [1].map(x =>\n x + 1); } }")

    plain, counted = (
        cli("test", "--json", "--max-instructions=999", *flags).json["tests"][0]
        for flags in ([], ["--coverage"])
    )

    assert plain["error"] == counted["error"]


def test_what_cannot_be_done_is_refused_before_any_test(cli, write):
    write("a.nox", "void testA() {}")

    assert "its folder does not exist" in cli("test", "--lcov", "no/lcov.info").err
    assert cli("test", "--lcov", "a.nox").code == 2
    assert "There is no test `testa`" in cli("test", "--name", "testa").err
    assert "a test's recording" in cli("test", "--lcov", write("a.recording.json", "")).err
