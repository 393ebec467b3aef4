import re
from pathlib import Path

import pytest

from nox_tui import palette
from nox_tui.keys import KEYS
from tests.support.piloting import debugging

pytestmark = pytest.mark.asyncio

SOURCE = """\
int twice(int n) {
    int result = 2 * n;
    return result;
}
main() {
    int total = 0;
    for (int i = 1; i <= 3; i++) {
        total += twice(i);
        yield total;
    }

    return total;
}
"""


def line(person):
    """The one that the source marks as current."""
    return int(re.search(r"(\d+) [▶▷■]", person.read(person.panes.source))[1])


async def lines(person, keys):
    return [(await person.press(key), line(person))[1] for key in keys]


async def test_stepping_forwards_and_back():
    async with debugging(SOURCE) as person:
        assert await lines(person, "nnssonNS") == [7, 8, 2, 3, 8, 9, 8, 7]
        assert "◀ PAST" in person.text
        assert await lines(person, "nnSp") == [8, 9, 3, 2]
        await person.press("c")
        assert "FINISHED" in person.text
        assert person.read(person.panes.output).split() == ["2", "6", "12", "12"]
        assert await lines(person, "C") == [6]
        assert "Nothing yet" in person.read(person.panes.output)


async def test_one_instruction_moves_the_bytecode_and_marks_the_register():
    async with debugging(SOURCE) as person:
        await person.press("i", "i")
        assert "▶ 0002" in person.read(person.panes.bytecode)
        assert re.findall(r"•(.*)", person.read(person.panes.registers)) == ["p1  i     1"]
        marked = [each.text for row in person.strips for each in row if _is_marked(each)]
        assert marked == ["1", "1"]  # As a variable, and as a register.
        await person.press("I")
        assert "▶ 0001" in person.read(person.panes.bytecode)
        assert " 1 instruction " in person.text


def _is_marked(segment):
    return segment.style.bgcolor.triplet == palette.CHANGED.bgcolor.triplet


async def test_breakpoints_run_to_cursor_and_restart():
    async with debugging(SOURCE) as person:
        person.send("down", "j", "down", "b", "c", "c")  # Together, as in a paste.
        await person.settle()
        assert re.search(r"●\s+9 ▶", person.text)
        assert "total = 6" in person.text
        await person.press("C")
        assert "total = 2" in person.text
        assert await lines(person, "rcb") == [6, 9, 9]
        assert await lines(person, ["end", "up", "k", "t"]) == [9, 9, 9, 12]
        assert "●" not in person.read(person.panes.source)


async def test_a_conditional_breakpoint():
    async with debugging(SOURCE) as person:
        await person.press("home", "down")
        await person.enter("B", "n")
        assert "A condition is a boolean, not an int." in person.text
        await person.enter(" ", "== 3")
        await person.press("c")
        assert re.search(r"◆\s+2 ▶.*if n == 3", person.text)
        assert "n = 3" in person.read(person.panes.variables)


async def test_watches_evaluation_and_frames():
    async with debugging(SOURCE) as person:
        await person.enter("w", "total + 10")
        await person.press("n", "n", "s")
        assert "total + 10  There is no variable" in person.text
        await person.enter("e", "[n, twice(21)]")
        assert "[1, 42] : int[]" in person.text
        await person.enter("e", 'File.read("q")')
        assert "cannot reach outside" in person.text
        assert await lines(person, ["escape", "u"]) == [2, 8]
        assert "total + 10 = 10" in person.text
        assert await lines(person, ["d", "3", "down", "enter"]) == [2, 2, 2, 8]
        await person.press("x")
        assert "Watches" not in person.text


async def test_a_value_is_opened_a_page_at_a_time():
    source = 'main() {\njson j = { a: "x".repeat(150).split("") };\nyield j.size();\nyield 1; }'
    async with debugging(source) as person:
        await person.press("n", "tab", "enter", "down", "right", "n", "end")
        assert re.search(r'\[99\] = "x".*\n.*… 50 more', person.read(person.panes.variables))
        await person.press("space", "G")
        assert "[149]" in person.text
        await person.press("g", "left")
        assert person.read(person.panes.variables).strip().startswith('▸ j = {a: ["x", ')


async def test_the_source_follows_imports(write):
    write("lib.nox", "int one() {\n    return 1;\n}")
    write("job.nox", 'import "lib.nox" as lib;\nmain() {\n    yield 0;\n    yield lib.one();\n}')
    async with debugging(Path("job.nox")) as person:
        await person.press("f", "b", "f", "c")
        assert "Source  lib.nox" in person.text
        assert await lines(person, "o") == [4]
        assert "Source  job.nox" in person.text


async def test_an_uncaught_error_leaves_its_frames():
    async with debugging(SOURCE.replace("2 * n", "2 / (2 - n)")) as person:
        assert await lines(person, "cu") == [2, 8]
        assert "DivisionByZeroError: Division by zero." in person.text
        assert "i = 2" in person.text
        await person.press("N")
        assert "DivisionByZeroError" not in person.text


async def test_the_mouse():
    async with debugging(SOURCE) as person:
        await person.click("3       return result")
        await person.click("continue")
        assert line(person) == 3
        await person.click("main  script")
        assert line(person) == 8
        await person.click("return total")
        await person.click("3       return result")
        await person.click("return total")
        await person.click("to cursor")
        assert line(person) == 12
        await person.enter("e", "[[7]]")
        await person.click("▸ [[7]]")
        assert "[0] = [7]" in person.text


async def test_at_80_by_24_every_pane_and_chief_key_is_within_reach():
    async with debugging(SOURCE, size=(80, 24)) as person:
        assert (
            "s into n over o out i instr c continue b break r restart ^C pause q quit ? help"
            in (person.text)
        )
        assert re.search(r"instr.*0/500k(?s:.*)memory.*/256MB", person.text)
        await person.press("v")
        assert "▶ 0000" in person.text
        await person.press("7", "shift+tab")
        assert person.panes.output.has_focus
        assert "Nothing yet" in person.text
        await person.click("4 Bytecode")
        assert "pMem" in person.text


async def test_help_and_the_manual_list_every_key():
    page = (Path(__file__).parents[2] / "docs/debugger.md").read_text("utf-8")
    async with debugging(SOURCE, size=(80, 24)) as person:
        await person.press("question_mark")
        rows = {key: rf"{re.escape(key.shown)} (\S )? {re.escape(key.summary)}" for key in KEYS}
        assert [key for key, row in rows.items() if not re.search(row, person.text)] == []
        assert [key for key in KEYS if f"`{key.shown}`" not in page] == []
        await person.press("escape")
        assert "Forwards" not in person.text
        person.send("q")
        await person.until(lambda: person.app.return_code == 0)


async def test_any_size_will_do():
    async with debugging(SOURCE + '// 漢字 "😀"', size=(20, 5)) as person:
        for size in ((1, 1), (2, 60), (300, 2), (119, 31), (120, 32)):
            await person.pilot.resize_terminal(*size)
            await person.press("question_mark", "escape", "v", "i")
        assert " 5 instructions" in person.text


async def test_hostile_text_is_only_text():
    source = r"""main() { // [/] xs[i] [@click=app.quit]x[/]
        string[] xs = ["[/]", "\u001b[2J\u202e", "\u001b".repeat(50000000)];
        json j = { "[/]\u001b": xs };
        for (int i = 0; i < 3; i++) { yield xs[i]; }
        try { File.read(xs[0] + xs[1]); } catch (e) {}
        throw xs[1] + xs[0] + xs[2];
    }"""
    async with debugging(source, max_output=0) as person:
        await person.enter("w", 'xs[0] + "[/]"')
        await person.press("c")
        assert r"[/]\x1b[2J\u202e?" in person.text
        await person.press("n", "2", "end", "enter", "up", "enter", "6", "home")
        for shown in ("yield xs[i];", r"\x1b[2J\u202e[/]\x1b", '"[/][/]"', r"\x1b[2J\u202e"):
            assert shown in person.text
        assert "(50,000,000 characters in all)" in person.read(person.panes.output)
        assert not re.search("[\x1b\u202e]", person.text)


async def test_at_80_by_24_the_source_has_most_of_the_screen_and_idle_gauges_one_row():
    async with debugging(SOURCE, size=(80, 24), max_instructions=60) as person:
        await person.press("c")
        assert person.panes.source.content_region.area > 80 * 24 / 2
        [row] = [each for each in person.text.split("\n") if "/60" in each]
        assert re.search(r"instr +━.* time .* idle", row)
        await person.press("8")
        assert re.search(r"memory +─", person.text)


async def test_permission_rows_show_the_part_that_differs(folder):
    paths = [f"some/long/folder/of/{each}/reports/quarterly.csv" for each in ("north", "south")]
    source = f'main() {{ File.exists("{paths[0]}"); File.exists("{paths[1]}"); }}'
    async with debugging(source, size=(80, 24)) as person:
        await person.press("c", "y", "y", "7")
        assert re.findall(r"…/(\w+)/", person.read(person.panes.permissions)) == ["north", "south"]
