"""Small and plain values take short cuts, which no script can tell from the long way."""

import pytest

from nox.library.algorithms import regex_patterns
from nox.library.values.json_parsing import Survey
from nox.operations.timekeeper import Timekeeper
from nox.vm.limits import Limits
from nox.vm.meter import Meter
from tests.fuzzing import shortcuts


def unmetered(_):
    pass


def test_results_errors_and_charges_are_those_of_the_long_way():
    assert set(map(shortcuts.trial, range(960))) == {"a result", "fault", "trip"}


@pytest.mark.parametrize("source", ["[^a-z]", r"\pL+", r"\s+", r"[\]\d]+", r"\.", ","])
def test_one_class_is_searched_for_by_the_characters_that_re2_says_it_has(source):
    runs = regex_patterns.compiled(source, unmetered).runs

    assert runs.expression("a, b.", unmetered).pattern.startswith("[")


@pytest.mark.parametrize(
    "source", ["a*", "a+?", "a+b", "(a+)+", "[a][b]", "[]a]", "(?i)a", r"\b", r"\C", "a|b", "^"]
)
def test_every_other_pattern_stays_with_re2(source):
    assert regex_patterns.compiled(source, unmetered).runs is None


def test_a_text_of_very_many_different_characters_stays_with_re2():
    runs = regex_patterns.compiled(r"\pL+", unmetered).runs

    assert runs.expression("".join(map(chr, range(0x4E00, 0x6000))), unmetered) is None
    assert runs.expression("né 1", unmetered).findall("né 1") == ["né"]


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ('[{"a": "b:", "a" : ["[", 1]}, {"a":""}]', 1_205),
        ('{"é\\"": "\\\\", "n": 12345678901234567890}', 608),
        ("[" + '{"key":"a,b"},' * 9000 + '"\\u20ac"]', 2_916_488),
    ],
    ids=["marks within strings", "escapes and a long number", "several chunks"],
)
def test_json_is_reckoned_by_its_parts(text, size):
    assert Survey(Meter(Limits(), Timekeeper(), lambda: ((), 0)), text).size == size
