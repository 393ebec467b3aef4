"""No one step outlasts the clock or outgrows the memory. `bench_cost` has the times."""

import sys

import pytest

import nox
from nox.bytecode.liveness import Liveness
from nox.library.registry import Group, Parameter
from nox.library.types import INT, Type
from nox.library.values import members, sizes
from tests.fuzzing import costs
from tests.support import lopsided
from tests.support.costs import ARRAYS, FUNCTIONS, TEXTS, Watch, calls, invoke, quiet_meter
from tests.support.hosting import run
from tests.support.tiers import agreed


@pytest.mark.parametrize("seed", range(len(FUNCTIONS)), ids=FUNCTIONS)
def test_every_function_reports_its_work_and_keeps_to_its_memory(seed):
    costs.trial(seed)


def declared(implementation, type_):
    group = Group("Later")
    group.declare(INT, "f", Parameter("x", type_))(implementation)
    return group.functions["f"]


def test_a_function_that_reports_nothing_is_caught():
    careless = declared(lambda count: sum(abs(each) for each in range(count)), INT)
    with pytest.raises(AssertionError):
        costs.check(careless, [("n", lambda n: n // 9)])


def test_a_type_without_costly_values_is_not_skipped():
    with pytest.raises(AssertionError, match="`novel`"):
        calls(declared(len, Type("novel")))


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("Assert.equal", ["a wide cycle", "a wide cycle"]),
        ("array.join", ["long integers", "nothing"]),
        ("Csv.stringify", ["rows of shared parts", "nothing"]),
        ("Json.parse", ["escapes before a mistake"]),
    ],
)
def test_a_known_costly_call(name, shapes):
    costs.check(FUNCTIONS[name], [(each, (TEXTS | ARRAYS)[each]) for each in shapes])


@pytest.mark.parametrize("name", ["contains", "indexOf", "lastIndexOf", "split"])
def test_a_search_for_a_long_near_match_looks_at_the_clock_as_it_goes(name):
    watch, size = Watch(most_looks=200), 4 << 20
    arguments = ["a" * size, "a" * (size // 2) + "b" + "a" * (size // 2 - 2000)]
    assert invoke(FUNCTIONS[f"string.{name}"], arguments, nox.Limits(), watch)[0] == "a result"
    assert watch.looks >= 4


@pytest.mark.parametrize("shape", ["many groups", "many classes"])
def test_a_pattern_needs_room_for_what_re2_does_not_bound(shape):
    result = run(f'Regex.test(`{TEXTS[shape](0)}`, "a");', max_memory="16MB")
    assert result.error.details["limit"] == "max_memory"


def test_a_pattern_that_may_be_slow_to_compile_is_matched_or_refused_by_a_worker():
    slow = '"a{0,999}b".repeat(13)'
    assert run(f'return Regex.test({slow}, "ab".repeat(13));').data is True
    assert "missing )" in run(f'Regex.test("(" + {slow}, "a");').error.message


def test_an_emptied_object_gives_up_its_table_and_keeps_its_order():
    table, meter = dict.fromkeys(map(str, range(20_000))), quiet_meter()
    for key in list(table)[1:-1]:
        members.remove(meter, table, key)
    assert list(table) == ["0", "19999"]
    assert sys.getsizeof(table) < 10_000


def test_a_shared_character_is_narrow_whatever_was_done_with_it():
    with pytest.raises(LookupError):
        b"a".decode("é")  # This leaves a copy in UTF-8 on the one "é" that there is.
    assert sizes.width("é") == 1


def test_liveness_looks_at_the_clock_at_each_pass():
    program = nox.Runtime().compile(lopsided.PROGRAMS["nested loops round many catches"](240))
    code, polls = program._compiled.code, []
    Liveness(code.functions[code.main], lambda: polls.append(None))
    assert 2 <= len(polls) <= 240 // 12 + 4


@pytest.mark.parametrize("name", lopsided.PROGRAMS)
def test_a_lopsided_program_ends_alike_in_both_tiers(name):
    result = agreed(lopsided.PROGRAMS[name](24), max_instructions=8_000, max_allocated="40MB")
    assert result.error.is_resource_exhausted
