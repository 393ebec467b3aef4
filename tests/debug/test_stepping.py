import threading
from pathlib import Path

import pytest

from nox.debug import EvaluationError, Reason
from tests.support.debugging import line, lines, variables

SQUARES = """\
int square(int n) {
    int result = n * n;
    return result;
}
main() {
    int total = 0;
    for (int i = 1; i <= 2; i++) {
        total += square(i);
    }
    yield total;
}
"""

FACTORIAL = """\
int factorial(int n) {
    if (n <= 1) {
        return 1;
    }
    int rest = factorial(n - 1);
    return n * rest;
}
main() {
    return factorial(4);
}
"""


def test_it_starts_at_the_first_statement_having_run_nothing(debug):
    debugger = debug(SQUARES)
    assert (debugger.first_stop.reason, line(debugger)) == (Reason.ENTRY, 6)
    assert debugger.instructions == 0


def test_over_follows_the_loop_and_stays_out_of_calls(debug):
    debugger = debug(SQUARES)
    assert lines(debugger, debugger.step_over, 7) == [7, 8, 7, 8, 7, 10, 11]
    assert debugger.output() == ["5"]
    assert debugger.step_over().reason == Reason.FINISHED


def test_into_enters_a_call_and_comes_back_to_its_line(debug):
    debugger = debug(SQUARES)
    assert lines(debugger, debugger.step_into, 6) == [7, 8, 2, 3, 8, 7]


def test_out_and_over_keep_to_their_own_call_in_recursion(debug):
    debugger = debug(FACTORIAL)
    lines(debugger, debugger.step_into, 4)
    assert (line(debugger), variables(debugger)) == (5, {"n": "3"})
    debugger.step_over()
    assert variables(debugger) == {"n": "3", "rest": "2"}
    debugger.step_out()
    assert (debugger.depth, variables(debugger)["n"]) == (2, "4")


def test_over_a_return_stops_in_the_caller_before_its_next_call(debug):
    debugger = debug("int one() {\n    return 1;\n}\nmain() {\n    return one() + one();\n}")
    debugger.step_into()
    debugger.step_over()
    assert [frame.name for frame in debugger.stack()] == ["main"]


@pytest.mark.parametrize(
    "heading", ["while (n < 2)", "foreach (int x in [5, 6])", 'foreach (string c in "ab")']
)
def test_a_loop_is_stopped_at_once_for_each_test(debug, heading):
    source = f"main() {{\n    int n = 0;\n    {heading} {{\n        n++;\n    }}\n}}"
    debugger = debug(source)
    assert lines(debugger, debugger.step_over, 6) == [3, 4, 3, 4, 3, 6]
    debugger.breakpoints.add(debugger.sources[-1], 3)
    debugger.restart()
    seen = []
    while debugger.resume().reason == Reason.BREAKPOINT:
        seen.append(variables(debugger)["n"])
    assert seen == ["0", "1", "2"]


def test_it_steps_through_globals_and_imports(debug, write):
    write("lib.nox", "int base = 4;\nint twice(int n) {\n    return n * 2;\n}")
    write("main.nox", 'import "lib.nox" as lib;\nmain() {\n    return lib.twice(3);\n}')
    debugger = debug(Path("main.nox"))
    places = []
    for _ in range(3):
        location = debugger.stack()[0].location
        places.append((Path(location.file).name, location.line))
        debugger.step_into()
    assert places == [("lib.nox", 1), ("main.nox", 3), ("lib.nox", 3)]
    assert [(each.name, each.text) for each in debugger.globals(debugger.sources[0])] == [
        ("base", "4")
    ]


def test_a_breakpoint_moves_to_the_next_line_with_code(debug):
    debugger = debug(SQUARES)
    source = debugger.sources[-1]
    added = debugger.breakpoints.add(source, 1)
    assert added.line == 2
    assert debugger.breakpoints.add(source, 12) is None
    assert debugger.resume().breakpoint is added
    assert debugger.breakpoint_here() is added
    debugger.breakpoints.remove(added)
    assert debugger.resume().reason == Reason.FINISHED


def test_a_statement_of_several_lines_is_stopped_at_on_its_first(debug):
    debugger = debug("main() {\n    int a = 1;\n    int[] b = [\n        a + 1,\n    ];\n}")
    assert debugger.breakpoints.add(debugger.sources[-1], 3).line == 3
    debugger.resume()
    assert line(debugger) == 3


def test_a_condition_chooses_the_turn(debug):
    debugger = debug(SQUARES)
    debugger.breakpoints.add(debugger.sources[-1], 3, "square(n) == 4")
    assert debugger.resume().reason == Reason.BREAKPOINT
    assert variables(debugger) == {"n": "2", "result": "4"}


def test_a_condition_on_a_loop_heading_may_use_its_variable(debug):
    debugger = debug(SQUARES)
    debugger.breakpoints.add(debugger.sources[-1], 7, "i == 2")
    debugger.resume()
    assert variables(debugger) == {"total": "5", "i": "2"}


@pytest.mark.parametrize(("condition", "cause"), [("n + 1", "not an int"), ("m > 1", "`m`")])
def test_a_wrong_condition_is_refused_when_it_is_set(debug, condition, cause):
    debugger = debug(SQUARES)
    with pytest.raises(EvaluationError, match=cause):
        debugger.breakpoints.add(debugger.sources[-1], 3, condition)


def test_a_condition_that_fails_stops_and_says_why(debug):
    debugger = debug(SQUARES)
    debugger.breakpoints.add(debugger.sources[-1], 3, "1 / (n - 1) > 5")
    assert "Division by zero" in debugger.resume().message


def test_run_to_a_line_leaves_no_breakpoint(debug):
    debugger = debug(SQUARES)
    assert debugger.run_to(debugger.sources[-1], 3).reason == Reason.STEP
    assert line(debugger) == 3
    assert debugger.resume().reason == Reason.FINISHED


def test_an_uncaught_error_keeps_the_frames(debug):
    debugger = debug("int f(int n) {\n    return 1 / n;\n}\nmain() {\n    int z = 0;\n    f(z);\n}")
    stop = debugger.resume()
    assert (stop.reason, stop.result.error.type) == (Reason.ERROR, "DivisionByZeroError")
    assert (line(debugger), variables(debugger), variables(debugger, 1)) == (
        2,
        {"n": "0"},
        {"z": "0"},
    )
    assert debugger.step_over().reason == Reason.ERROR


def test_a_missing_argument_is_an_error_with_no_frames(debug):
    debugger = debug("main(int n) { return n; }")
    assert debugger.first_stop.result.error.type == "TypeError"
    assert debugger.stack() == []
    assert debugger.step_back().reason == Reason.ERROR


def test_a_breakpoint_in_a_guards_handler_is_reached(debug):
    source = """main() {
        try { while (true) {} } catch (QuotaExceededError e) {
            yield "over";
        }
    }"""
    debugger = debug(source, max_instructions=50)
    debugger.breakpoints.add(debugger.sources[-1], 3)
    assert debugger.resume().reason == Reason.BREAKPOINT
    assert (debugger.instructions, debugger.output()) == (50, [])
    assert debugger.resume().result.tripped == "QuotaExceededError"


def test_another_thread_can_pause_and_set_breakpoints(debug):
    started = threading.Event()
    source = "main() {\n    yield 1;\n    int n = 0;\n    while (true) {\n        n++;\n    }\n}"
    debugger = debug(source, on_yield=lambda text: started.set(), max_instructions=0)
    stops = []
    for interfere in (debugger.pause, lambda: debugger.breakpoints.add(debugger.sources[-1], 5)):
        worker = threading.Thread(target=lambda: stops.append(debugger.resume().reason))
        worker.start()
        assert started.wait(30)
        interfere()
        worker.join(30)
    assert stops == [Reason.PAUSE, Reason.BREAKPOINT]


def test_cancelling_from_a_handler_ends_the_run_and_restart_begins_anew(debug):
    debugger = debug("main() { yield 1; while (true) {} }", on_yield=lambda _: debugger.cancel())
    debugger.resume()
    assert debugger.resume().result.error.is_cancelled
    assert (debugger.restart().reason, debugger.output()) == (Reason.ENTRY, [])


def test_the_clock_stands_still_between_commands_and_in_the_past(debug):
    debugger = debug(SQUARES)
    debugger.step_over()

    def time():
        return next(each.used for each in debugger.gauges() if each.name == "max_time")

    first, second = time(), time()
    debugger.resume_backwards()
    assert first == second == time() > 0
