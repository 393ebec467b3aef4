from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nox
from nox.debug import Debugger, Reason
from nox.host.context import Handlers
from nox.host.settings import Settings
from tests.support.debugging import line, lines, state, variables

BUSY = """\
type Cell { int n; string log; Cell next; }
int[] shared = [0, 0, 0];
string text = "";
int collatz(int n, int steps) {
    if (n == 1) { return steps; }
    return collatz(n % 2 == 0 ? n / 2 : 3 * n + 1, steps + 1);
}
main() {
    Cell cell = { n: 0, log: "", next: null };
    cell.next = cell;
    int[] alias = shared;
    for (int i = 1; i < 70; i++) {
        alias[i % 3] += collatz(i, 0);
        cell.next.log += "x";
        text += `${Math.random() < 0.5}`;
        try { cell.n = 10 / (i % 4); } catch (e) { yield `${e} ${Date.now() % 1}`; }
    }
    return shared;
}
"""


@settings(max_examples=25)
@given(n=st.integers(1, 12_000), k=st.integers(1, 12))
def test_n_forward_and_k_back_is_the_state_at_n_minus_k(debug, n, k):
    debugger, k = debug(BUSY), min(k, n)
    while debugger.instructions < n - k:
        far = n - k - debugger.instructions > 1_500
        (debugger.step_over if far else debugger.step_instruction)()
    states = []
    for _ in range(k):
        states.append(state(debugger))
        debugger.step_instruction()
    for earlier in reversed(states):
        debugger.step_back_instruction()
        assert state(debugger) == earlier


def test_statements_backwards_retrace_those_forwards(debug):
    debugger = debug(BUSY)
    debugger.breakpoints.add(debugger.sources[-1], 13, "i == 40")
    debugger.resume()
    debugger.breakpoints.remove(debugger.breakpoint_here())
    states = []
    for _ in range(15):
        states.append(state(debugger))
        debugger.step_over()
    for earlier in reversed(states):
        debugger.step_back()
        assert state(debugger) == earlier


def test_a_debugged_run_ends_as_a_plain_one_however_it_wanders(debug):
    told = []
    debugger = debug(BUSY, on_yield=told.append)
    point = debugger.breakpoints.add(debugger.sources[-1], 14, "i % 20 == 0")
    for command in "ffbffbbbf":
        (debugger.resume if command == "f" else debugger.resume_backwards)()
    debugger.breakpoints.remove(point)
    result, plain = debugger.resume().result, nox.Runtime().run(BUSY)
    assert (result.value, result.usage.instructions) == (plain.value, plain.usage.instructions)
    assert told == debugger.output() == plain.yields


def test_continuing_backwards_visits_breakpoints_and_then_the_start(debug):
    debugger = debug(BUSY)
    debugger.resume()
    debugger.breakpoints.add(debugger.sources[-1], 14, "i % 30 == 0")
    turns = []
    while (stop := debugger.resume_backwards()).reason == Reason.BREAKPOINT:
        turns.append(variables(debugger)["i"])
    assert (turns, stop.reason, debugger.output()) == (["60", "30"], Reason.ENTRY, [])
    assert debugger.is_in_past
    assert debugger.step_back().reason == debugger.step_back_instruction().reason == Reason.ENTRY


def test_back_into_enters_the_call_that_has_just_returned(debug):
    debugger = debug("int one() {\n    return 1;\n}\nmain() {\n    one();\n    yield 2;\n}")
    debugger.step_over()
    assert lines(debugger, lambda: debugger.step_back(into=True), 2) == [2, 5]


def test_nothing_is_written_or_asked_twice(debug, folder):
    asked = []
    source = """main() {
        File.append("log.txt", "a");
        try { File.delete("log.txt"); } catch (e) { yield "kept"; }
        for (int i = 0; i < 100; i++) {}
        return File.read("log.txt");
    }"""

    def decide(request):
        asked.append(request.capability)
        return nox.Denied("no") if request.capability == "file.delete" else nox.Granted()

    def extend(request):
        asked.append(request.kind)
        return nox.Extended(1_000)

    debugger = debug(source, permissions=decide, resources=extend, max_instructions=50)
    debugger.resume()
    decisions = debugger.decisions()
    Path("log.txt").write_text("changed since")
    debugger.resume_backwards()
    assert debugger.decisions() == []
    assert debugger.resume().result.value == "a"
    assert asked == ["file.append", "file.delete", "max_instructions", "file.read"]
    assert Path("log.txt").read_text() == "changed since"
    assert debugger.decisions() == decisions
    assert [(each.subject, each.is_allowed, each.location.line) for each in decisions] == [
        (subject, subject != "file.delete", number) for number, subject in enumerate(asked, 2)
    ]


@pytest.mark.parametrize("limits", [{"max_instructions": 9_000}, {"max_time": "20ms"}])
def test_it_goes_back_from_a_guards_error_and_on_to_it_again(debug, limits):
    source = "main() {\n    int n = 0;\n    while (true) {\n        n++;\n    }\n}"
    debugger = debug(source, **{"max_instructions": 0, **limits})
    error, end = debugger.resume().result.error, state(debugger)
    assert debugger.step_back().reason == Reason.STEP
    assert debugger.resume().result.error.type == error.type
    assert state(debugger) == end


def test_a_long_run_can_be_gone_back_through(debug):
    source = "main() {\n    int n = 0;\n    while (n < 400000) {\n        n++;\n    }\n}"
    debugger = debug(source, max_instructions=0)
    debugger.resume()
    debugger.step_back()
    assert (line(debugger), variables(debugger)) == (6, {"n": "400000"})
    debugger.breakpoints.add(debugger.sources[-1], 2)
    assert debugger.resume_backwards().reason == Reason.BREAKPOINT


def test_a_run_that_has_read_too_much_says_that_it_cannot_go_back(debug, write):
    write("data.txt", "x" * 400_000)
    source = 'main() { for (int i = 0; i < 9; i++) { File.read("data.txt"); } }'
    debugger = debug(source, permissions=lambda _: nox.Granted(), max_memory="2MB")
    assert debugger.resume().reason == Reason.FINISHED
    stop = debugger.step_back()
    assert (stop.reason, "max_memory" in stop.message) == (Reason.STUCK, True)


def deferring_once(answer):
    """Puts each question off the first time that it comes."""
    seen = []

    def decide(request):
        seen.append(getattr(request, "resource", None) or (request.kind, request.limit))
        return answer if seen.count(seen[-1]) > 1 else nox.Deferred()

    return decide


def test_a_deferred_redirect_does_not_repeat_the_request_before_it(debug, server):
    server.serve("/end", "there")
    url = server.serve("/start", status=307, headers={"location": "/end"})
    source = f'main() {{ yield 1; return Http.post("{url}", "x"); }}'
    debugger = debug(source, permissions=deferring_once(nox.Granted()))
    for _ in range(2):
        assert (debugger.resume().reason, debugger.is_in_past) == (Reason.STUCK, False)
        debugger.resume_backwards()
    assert debugger.resume().result.value == "there"
    assert [each.path for each in server.received] == ["/start", "/end"]


@pytest.mark.parametrize("work", ["Date.sleep(60);", "while (Date.now() < end) {}"])
def test_putting_off_a_time_limit_does_not_end_the_run(debug, work):
    source = f"main() {{ int end = Date.now() + 60; yield 1; {work} return 2; }}"
    limits = {"max_time": "10ms", "max_instructions": 0}
    debugger = debug(source, resources=deferring_once(nox.Extended("100s")), **limits)
    debugger.resume()
    debugger.resume_backwards()
    assert (debugger.resume().result.value, debugger.output()) == ("2", ["1"])


READER = 'main() {\n    yield File.read("a.txt");\n    yield File.read("b.txt");\n}'


def replaying(decide):
    recording = nox.Runtime(permissions=decide).run(READER, record=True).recording
    for name in ("a.txt", "b.txt"):
        Path(name).unlink()
    told = []
    debugger = Debugger.replaying(recording, [], Handlers(told.append, None, None))
    debugger.start()
    return debugger, told


def test_a_recording_is_debugged_without_the_world(write):
    write("a.txt", "A"), write("b.txt", "B")
    debugger, told = replaying(lambda _: nox.Granted())
    assert debugger.resume().reason == Reason.FINISHED
    debugger.resume_backwards()
    assert debugger.resume().reason == Reason.FINISHED
    assert told == debugger.output() == ["A", "B"]
    assert [each.subject for each in debugger.decisions()] == ["file.read"] * 2


def test_a_deferred_recording_ends_where_it_was_deferred(write):
    write("a.txt", "A"), write("b.txt", "B")
    debugger, _ = replaying(lambda ask: nox.Deferred() if "b.txt" in ask.path else nox.Granted())
    for _ in range(2):
        stop = debugger.resume()
        assert (stop.reason, line(debugger), debugger.output()) == (Reason.STUCK, 3, ["A"])
        assert "deferred" in stop.message


def test_an_instruction_that_a_plugin_charges_as_many_is_one_step_back():
    module = nox.Module("P")

    @module.function
    def work(context: nox.PluginContext) -> None:
        context.charge(1_000)

    program = nox.Runtime(modules=[module]).compile("main() { int n = 1; P.work(); yield n; }")
    debugger = Debugger(program._compiled, Settings(nox.Limits()), {}, Handlers(None, None, None))
    debugger.start()
    counts = [(debugger.step_instruction(), debugger.instructions)[1] for _ in range(3)]
    counts += [(debugger.step_back_instruction(), debugger.instructions)[1] for _ in range(3)]
    assert counts == [1, 1_002, 1_003, 1_002, 1, 0]
