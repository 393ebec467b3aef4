"""An integer beyond 64 bits stays exact on its way in from a host, and out again."""

import pickle

import nox

WIDE = 12345678901234567891
ECHO = "main(json order, double size) { yield `${order.id} ${size}`; return order; }"


def test_an_argument_comes_back_as_it_was_given():
    result = nox.Runtime().run(ECHO, {"order": {"id": WIDE}, "size": 1})
    assert result.yields == [f"{WIDE} 1"]
    assert result.data == pickle.loads(pickle.dumps(result)).data == {"id": WIDE}


def test_too_many_digits_are_refused():
    result = nox.Runtime().run(ECHO, {"order": {"id": 10**4300}, "size": 1})
    assert "over 4300 digits" in result.error.message


def test_it_is_kept_by_the_command_line_and_a_recording(folder, cli):
    (folder / "echo.nox").write_text(ECHO)
    given = f'{{"order": {{"id": {WIDE}}}, "size": {WIDE}}}'
    first = cli("run", "--json", "--record", "run.json", "--args", given, "echo.nox")
    assert first.json["result"] == f'{{"id":{WIDE}}}'
    assert cli("replay", "run.json").code == 0


def test_its_memory_is_counted():
    grow = 'json all = []; while (true) { all.push(Json.parse("7".repeat(4000))); }'
    result = nox.Runtime(limits=nox.Limits(max_memory="1MB")).run(f"main() {{ {grow} }}")
    assert result.error.type == "MemoryLimitError"
    assert result.usage.instructions < 5_000
