"""A lambda is stepped through like a call, though it shares its function's frame."""

import pytest

import nox
from nox.debug import Reason
from tests.support.debugging import line, lines, state, variables

SOURCE = """\
type Car { int doors = 4; }
int twice(int n) {
    return n * 2;
}
main() {
    map<int, double?> seen = {};
    var sums = [1, 2].map((x, i) => {
        seen[x] = i;
        return twice(x) + i;
    });
    json bare = {};
    yield sums.filter(
        n => n > 2
    );
    yield sums.map(twice);
}
"""


@pytest.fixture
def at_the_call(debug):
    debugger = debug(SOURCE)
    debugger.step_over()
    return debugger


def test_over_passes_a_whole_lambda(at_the_call):
    assert lines(at_the_call, at_the_call.step_over, 4) == [11, 12, 15, 16]


def test_into_shows_its_variables_beside_the_functions(at_the_call):
    at_the_call.step_into()
    assert (line(at_the_call), variables(at_the_call)) == (8, {"seen": "{}", "x": "1", "i": "0"})
    assert lines(at_the_call, at_the_call.step_over, 2) == [9, 8]
    assert variables(at_the_call) == {"seen": '{"1": 0.0}', "x": "2", "i": "1"}
    [entry] = at_the_call.stack()[0].variables()[0].members()
    assert (str(entry.type), entry.text) == ("double?", "0.0")


def test_out_leaves_a_call_and_then_the_lambda(at_the_call):
    assert lines(at_the_call, at_the_call.step_into, 3) == [8, 9, 3]
    assert lines(at_the_call, at_the_call.step_out, 2) == [9, 7]
    assert variables(at_the_call) == {"seen": '{"1": 0.0, "2": 1.0}'}


def test_back_leaves_it_the_way_it_came(at_the_call):
    lines(at_the_call, at_the_call.step_into, 2)
    assert lines(at_the_call, at_the_call.step_back, 2) == [8, 7]
    assert variables(at_the_call) == {"seen": "{}"}
    at_the_call.step_over()
    assert lines(at_the_call, at_the_call.step_back, 1) == [7]


def test_a_breakpoint_in_an_expression_can_test_the_element(debug):
    debugger = debug(SOURCE)
    debugger.breakpoints.add(debugger.sources[0], 13, "n > 2")
    assert debugger.resume().reason is Reason.BREAKPOINT
    frame = debugger.stack()[0]
    assert debugger.evaluate("sums.sum(each => each * n)", frame).value == 35
    assert debugger.evaluate("(bare as Car).doors + seen[2]++", frame).value == 5
    assert (variables(debugger)["bare"], variables(debugger)["seen"][-4:]) == ("{}", "1.0}")


def test_the_parameter_behind_a_functions_name_is_not_shown(debug):
    debugger = debug(SOURCE)
    debugger.run_to(debugger.sources[0], 15)
    debugger.step_into()
    assert set(variables(debugger)) == {"seen", "sums", "bare"}


def test_calls_that_overlap_are_one_step_and_are_made_once(debug, server):
    urls = f'["{server.serve("/a", "A")}", "{server.serve("/b", "B")}"]'
    source = f"main() {{\nvar all = {urls}.mapParallel(\nurl => Http.get(url));\nreturn all;\n}}"
    answers = iter([nox.Deferred(), nox.Granted()] * 2)
    debugger = debug(source, permissions=lambda _: next(answers))

    for made in range(2):
        assert (debugger.resume().reason, len(server.received)) == (Reason.STUCK, made)
    while line(debugger) != 4:
        debugger.step_over()
    after = state(debugger)
    while debugger.instructions:
        debugger.step_back_instruction()
    assert debugger.decisions() == []
    assert lines(debugger, debugger.step_into, 2) == [3, 3]
    assert variables(debugger)["url"].endswith('/b"')
    while line(debugger) != 4:
        debugger.step_into()

    assert state(debugger) == after
    assert (variables(debugger), len(debugger.decisions())) == ({"all": '["A", "B"]'}, 2)
    assert len(server.received) == 2
