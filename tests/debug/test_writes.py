"""Watchpoints, origins, logpoints and changes. `tests/fuzzing/writes.py` tries members at large."""

import pytest

import nox
from nox.debug import EvaluationError, Reason
from nox.debug.saved import fingerprint, moved_line
from tests.support.debugging import line, lines, variables

SOURCE = """\
int seen = 0;
int depth(int n, int step = 1) {
    int own = n;
    if (n > 0) { own += depth(n - 1); }
    seen += step;
    return own;
}
main(int given) {
    int same = 1;
    string name = "";
    int[] sizes = [5];
    same = 1;
    name = Env.get("NOX_NEVER_SET") ?? "none";
    same = depth(2) - 2;
    for (int i = 0; i < 3; i++) {
        int twice = 2 * i;
        sizes.push(twice);
    }
    try { throw "no"; } catch (e) {
        yield e;
    }
}
"""


@pytest.fixture
def debugger(debug):
    return debug(SOURCE, args={"given": 3}, permissions=lambda request: nox.Granted())


def item(debugger, text):
    return debugger.evaluate(text, debugger.stack()[0])


@pytest.mark.parametrize(
    ("at", "text", "expected", "message"),
    [
        (13, "same", [12, 9, 9], "`same` was set here, to 1. There is no earlier write."),
        (20, "same", [14, 12], "`same` was set here: 1 → 1."),
        (20, "name", [13], '`name` was set here: "" → "none".'),
        (20, "seen", [5, 5], "`seen` was set here: 1 → 2."),
        (13, "seen", [1], "`seen` was set here, to 0."),
        (20, "sizes", [17, 17, 17, 11], "`sizes` was set here."),
        (20, "sizes[0]", [11], "`sizes[0]` was set here, to 5."),
        (20, "sizes[2]", [17], "`sizes[2]` was set here, to 2."),
        (20, "sizes[sizes.length() - 1]", [17], "`sizes[3]` was set here, to 4."),
        (20, "e", [19], '`e` was set here, to "no".'),
        (20, "given", [9], "`given` is an argument of `main`."),
        (5, "n", [4], "`n` is given its value by this call."),
        (5, "step", [2], "`step` was set here, to 1."),
        (1, "seen", [1], "`seen` has been so since the run began."),
    ],
)
def test_where_a_value_was_set(debugger, at, text, expected, message):
    if at > 1:
        debugger.run_to(debugger.sources[-1], at)
    found = [(debugger.go_to_origin(item(debugger, text)), line(debugger)) for _ in expected]
    assert ([each for _, each in found], found[-1][0].message) == (expected, message)


def test_a_member_that_was_never_set_leads_to_its_container(debug):
    debugger = debug("main() {\njson found = { a: 1 };\nfound.a = 2;\n}")
    debugger.resume()
    assert "has never been set" in debugger.go_to_origin(item(debugger, "found.b")).message
    assert line(debugger) == 2


def test_a_member_is_followed_back_through_other_names_and_its_removal(debug):
    debugger = debug(
        "void put(map<string, int> other, int n) { other[`k`] = n; }\n"
        "main() {\nmap<string, int> m = { k: 1 };\nm.remove(`k`);\nput(m, 2);\nput(m, 3);\n}"
    )
    debugger.resume()
    moves = [lambda: debugger.go_to_origin(item(debugger, 'm["k"]'))]
    moves += [debugger.go_to_earlier_origin] * 4
    assert [(move().message.removeprefix('`m["k"]` was '), line(debugger)) for move in moves] == [
        ("set here: 2 → 3.", 1),
        ("set here, to 2.", 1),
        ("removed here.", 4),
        ("set here, to 1.", 3),
        ("set here, to 1. There is no earlier write.", 3),
    ]
    with pytest.raises(EvaluationError, match=r"^There is no variable `other` here\.$"):
        item(debugger, "other")
    debugger.step_over()
    assert debugger.followed is None


@pytest.mark.parametrize("name", ["own", "all", "box.n"])
def test_a_change_made_at_a_write_does_not_hide_that_write(debug, name):
    debugger = debug(
        "type Box { int n; }\nint all = 1;\nmain() {\nint own = 1; Box box = { n: 1 };\n"
        f"{name} = 2;\nyield own + box.n;\n}}"
    )
    debugger.resume()
    debugger.go_to_origin(item(debugger, name))
    debugger.execute(f"{name} = 9", debugger.stack()[0])
    told = [debugger.go_to_origin(item(debugger, name)).message for _ in range(3)]
    assert [each.removeprefix(f"`{name}` was set here") for each in told] == [
        " in the debugger: 2 → 9.",
        ": 1 → 2.",
        ", to 1.",
    ]


def test_a_write_shows_its_own_statement_and_a_step_then_shows_the_next(debugger):
    debugger.run_to(debugger.sources[-1], 15)
    debugger.watchpoints.add(debugger.watchpoint_on(item(debugger, "sizes")))
    assert debugger.resume().reason is Reason.WATCHPOINT
    assert (line(debugger), variables(debugger)["twice"]) == (17, "0")
    assert lines(debugger, debugger.step_over, 4) == [15, 16, 17, 17]


def test_a_watchpoint_passes_other_depths_and_writes_that_change_nothing(debugger):
    debugger.run_to(debugger.sources[-1], 4)
    for text, level in (("own", 0), ("same", 1)):
        watched = debugger.evaluate(text, debugger.stack()[level])
        debugger.watchpoints.add(debugger.watchpoint_on(watched))
    assert (debugger.resume().message, debugger.depth) == ("`own` was set here: 2 → 3.", 2)
    assert debugger.resume().reason is Reason.FINISHED
    assert lines(debugger, debugger.resume_backwards, 4) == [4, 3, 9, 1]


def test_a_change_within_a_local_is_found_from_outside_its_scope(debug, monkeypatch):
    monkeypatch.setattr("nox.vm.machine.built", None)  # Steps take many instructions at a time.
    body = "int[] held = [];\nheld.push(i);\nheld.pop();"
    debugger = debug("main() {\nfor (int i = 0; i < 2; i++) {\n" + body + "\n}}")
    debugger.run_to(debugger.sources[-1], 4)
    debugger.watchpoints.add(debugger.watchpoint_on(item(debugger, "held")))
    assert lines(debugger, debugger.resume, 6) == [4, 5, 3, 4, 5, 6]
    assert lines(debugger, debugger.resume_backwards, 6) == [5, 4, 3, 5, 4, 3]


def test_hits_are_counted_from_the_start_in_both_directions(debugger):
    debugger.resume()
    debugger.breakpoints.add(debugger.sources[-1], 17, hits=">= 2")
    moves = [debugger.resume_backwards] * 3 + [debugger.resume]
    assert [(move(), variables(debugger).get("i"))[1] for move in moves] == ["2", "1", None, "1"]


def test_a_look_back_that_is_paused_is_not_begun_again(debugger):
    debugger.run_to(debugger.sources[-1], 17)
    debugger.step_over()
    debugger.breakpoints.add(debugger.sources[-1], 17, message="{i}")
    debugger.pause()
    assert (debugger.catch_up().reason, line(debugger)) == (Reason.PAUSE, 15)
    debugger.resume_backwards(), debugger.resume()
    assert [each.text for each in debugger.printed(9)] == ["1", "2", "no"]


def test_a_change_ends_the_old_future_and_is_made_again_after_going_back(debugger):
    debugger.breakpoints.add(debugger.sources[-1], 17, message=r"\{{twice}\} {1 / i}")
    debugger.resume()
    with pytest.raises(EvaluationError, match="Step back first"):
        debugger.execute("same = 2", debugger.stack()[0])
    debugger.resume_backwards()
    debugger.run_to(debugger.sources[-1], 16)
    with pytest.raises(EvaluationError, match="Division by zero"):
        debugger.execute("sizes.push(1); seen = 1 / i", debugger.stack()[0])
    assert not debugger.execute("int t = i; i = t; sizes[0] = 5", debugger.stack()[0]).is_change
    assert debugger.is_in_past
    assert debugger.execute("i = 2; sizes[0] = 6", debugger.stack()[0]).is_change
    for _ in range(2):
        debugger.resume()
        assert [each.text for each in debugger.printed(9)] == ["{4} 0", "no"]
        assert variables(debugger)["sizes"] == "[6, 4]"
        stop = debugger.go_to_origin(item(debugger, "sizes[0]"))
        assert stop.message == "`sizes[0]` was set here in the debugger: 5 → 6."
        debugger.resume_backwards()


def test_a_restart_that_reuses_answers_asks_about_no_limit_twice(debug):
    asked = []
    source = "main() { for (int i = 0; i < 100; i++) {} return `${Math.random()} ${Date.now()}`; }"
    debugger = debug(
        source, max_instructions=50, resources=lambda each: asked.append(each) or nox.Extended(999)
    )
    first = debugger.resume().result.value
    debugger.restart(reuses=True), debugger.restart(reuses=True)
    assert (debugger.resume().result.value, len(asked)) == (first, 1)
    debugger.restart()
    assert (debugger.resume().result.value != first, len(asked)) == (True, 2)


@pytest.mark.parametrize(
    ("edited", "expected"),
    [("new a b c", 3), ("b c", 1), ("a changed c", 2), ("a c", 2), ("b2 c a2 d e b", 6)],
)
def test_a_breakpoint_moves_with_its_line(edited, expected):
    old, new = (fingerprint(text.replace(" ", "\n")) for text in ("a b c", edited))
    assert moved_line(2, old, new) == expected
