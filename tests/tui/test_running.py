import re
import threading
from pathlib import Path

import pytest

import nox
from nox_tui.keys import GROUPS
from tests.support.piloting import debugging

pytestmark = pytest.mark.asyncio

WRITES = """\
main() {
    foreach (string name in ["a", "a", "b", "in/c"]) {
        try { File.append(name, "x"); yield "yes"; } catch (SecurityError e) { yield "no"; }
    }
}
"""
ENDLESS = "main() {\n    int n = 0;\n    while (true) { n++; }\n}"


def output(person):
    return person.read(person.panes.output).split()


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        (["y", "D", "allow once", "deny"], "yes no yes no"),
        (["for this path", "D", "y"], "yes yes no yes"),
        (["under /"], "yes yes yes yes"),
        (["y", "for anything"], "yes yes yes yes"),
        (["y", "x"], "yes no no no"),
    ],
)
async def test_each_choice_of_the_permission_dialog(write, folder, answers, expected):
    write("in/c", "")
    async with debugging(WRITES) as person:
        await person.press("o")
        assert "Allow file.append of" in person.text
        assert 'try { File.append(name, "x");' in person.text
        for answer in answers:
            await (person.press if len(answer) == 1 else person.choose)(answer)
        assert output(person) == expected.split()


async def test_going_back_repeats_no_write_or_question_and_a_restart_does(write):
    write("in/c", "")
    async with debugging(WRITES) as person:
        await person.press("o")
        await person.click("for anything")
        await person.press("C")
        assert "Nothing asked yet" in person.text
        await person.press("o")
        assert (output(person), Path("a").read_text()) == (["yes"] * 4, "xx")
        assert "✓ file.append in/c  line 3" in person.text
        await person.press("r", "o")
        assert person.is_asked


async def test_a_question_can_wait_until_the_state_has_been_looked_at(folder):
    async with debugging(WRITES) as person:
        await person.press("o", "escape")
        assert 'name = "a"' in person.text
        assert not Path("a").exists()
        await person.press("o", "y", "x")
        assert Path("a").read_text() == "x"


async def test_keys_typed_ahead_answer_nothing(folder):
    async with debugging(WRITES) as person:
        person.send("c", "c", "y")
        await person.until("Allow file.append")
        await person.press("x")
        assert output(person) == ["no"] * 4


@pytest.mark.parametrize(
    ("source", "limits"), [(WRITES, {}), (ENDLESS, {"max_instructions": 1000})], ids=["ask", "trip"]
)
async def test_no_stepping_key_answers_and_no_one_key_grants_widely(folder, source, limits):
    stepping = [key.keys.split(",") for key in GROUPS["Forwards"] + GROUPS["Backwards"]]
    keys = [key for each in stepping for key in each if key != "ctrl+c"]
    async with debugging(source, **limits) as person:
        await person.press("o")
        dialog = person.app.screen
        await person.press(*keys, *keys, "a", "d", "enter", "space")
        assert person.is_asked
        assert person.app.screen is dialog
        assert person.main.debugger.decisions() == []


@pytest.mark.parametrize(
    ("before", "after"),
    [(["e", "a"], ["y", "x", "D", "q"]), (["down"], ["down", "down", "down", "enter"])],
    ids=["typing", "moving"],
)
async def test_what_goes_on_being_typed_as_a_dialog_opens_answers_nothing(
    folder, monkeypatch, before, after
):
    monkeypatch.setattr("nox_tui.dialogs._QUIET", 600)
    gate, module = threading.Event(), nox.Module("P")

    @module.function
    def wait() -> None:
        gate.wait(60)

    async with debugging('main() { P.wait(); File.write("a", ""); }', modules=[module]) as person:
        person.send("c", *before)
        await person.pilot.pause(0)
        gate.set()
        await person.until("Allow file.write")
        await person.press(*after)
        assert person.is_asked
        assert person.app.is_running


async def test_escape_after_a_yield_pauses_before_the_request(folder):
    async with debugging('main() { yield 1; File.write("w.txt", "x"); }') as person:
        await person.press("c", "escape", "c", "escape")
        assert ("PAUSED" in person.text, "PAST" in person.text) == (True, False)
        assert not Path("w.txt").exists()
        await person.press("c", "y")
        assert ("FINISHED" in person.text, output(person)) == (True, ["1"])
        assert Path("w.txt").read_text() == "x"


async def test_a_limit_inside_a_call_says_that_it_cannot_wait(folder):
    async with debugging('main() { File.write("w", "12345"); }', max_file_write=3) as person:
        await person.press("c", "y", "escape")
        assert "This cannot wait: a call to the outside is under way." in person.text
        await person.press("y")
        assert Path("w").read_text() == "12345"


async def test_a_tripped_guard_asks():
    async with debugging(ENDLESS, max_instructions=1000) as person:
        await person.press("c")
        assert "max_instructions (1000) reached. Raise it to 2000?" in person.text
        assert "while (true) { n++; }" in person.text
        await person.press("y", "ctrl+c")
        assert re.search(r"PAUSED(?s:.*)instructions\s+━+ (1999|2000) / 2000", person.text)
        await person.press("c", "D")
        assert "QuotaExceededError: Execution limit exceeded: 2000" in person.text
        assert "✗ max_instructions kept at 2000" in person.text


async def test_the_gauges_move_during_an_endless_loop_which_can_be_paused():
    async with debugging(ENDLESS, max_instructions=10**12, max_time=0) as person:
        person.send("c")
        readings = set()

        def has_moved():
            readings.update(re.findall(r"instr (\S+)/", person.text))
            return len(readings) > 2 and "RUNNING" in person.text

        await person.until(has_moved)
        await person.press("ctrl+c")
        assert re.search(r"PAUSED(?s:.*)n = \d\d", person.text)


async def test_a_blocked_request_leaves_the_keys_working(server):
    arrived = threading.Event()
    server.routes["/"] = lambda handler: (arrived.set(), server.closing.wait())
    async with debugging(f'main() {{ Http.get("{server.url()}"); }}', max_time=0) as person:
        await person.press("c")
        person.send("y")
        await person.until(arrived.is_set)
        person.send("ctrl+c")
        await person.until("PAUSING")
        person.send("question_mark")
        await person.until("Forwards")
        person.send("escape")
        await person.until(lambda: person.app.screen is person.main)
        person.send("r")
        await person.until("START")
