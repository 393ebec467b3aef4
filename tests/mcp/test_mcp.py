"""The SDK's own client, on the real server's stdio."""

import asyncio
import json
import re
import subprocess
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from mcp import Client, MCPError, StdioServerParameters, types

both_versions = pytest.mark.parametrize("mode", ["auto", "legacy"])

GREET = """@tool:name "greet"
@tool:description "Says hello."
import "../lib/marks.nox" as marks;
main(string name, int times = 2) {
    for (int i = 0; i < times; i++) { yield `step ${i}`; }
    return `Hello, ${name}${marks.bang()}`;
}"""
COPY = """// Logs that it has run, and then reads a file twice.
main(string path) {
    File.append("log.txt", "ran ");
    return File.read(path) + File.read(path);
}"""


@pytest.fixture
def serving(write):
    write("tools/a/greet.nox", GREET), write("tools/read twice.nox", COPY), write("note.txt", "N")
    write("tools/lib/marks.nox", 'string bang() { return "!"; }')
    write("tools/broken.nox", "main() { yield x; }")
    write("tools/z/second.nox", '@tool:name "greet" main() {}')

    @asynccontextmanager
    async def client(mode, *flags, **options):
        words = ["-m", "nox", "mcp", "tools", "--allow-file-write=log.txt", *flags]
        server = StdioServerParameters(command=sys.executable, args=words)
        async with asyncio.timeout(120), Client(server, mode=mode, **options) as connected:
            yield connected

    return client


def texts(result):
    return [each.text for each in result.content]


@both_versions
@pytest.mark.asyncio
async def test_scripts_are_tools(serving, mode):
    progress = []

    async def note(count, total, message):
        progress.append((count, message))

    async with serving(mode) as client:
        tools = {each.name: each for each in (await client.list_tools()).tools}
        result = await client.call_tool("greet", {"name": "Ada"}, progress_callback=note)
        wrong = await client.call_tool("greet", {"name": 5})
        denied = await client.call_tool("read_twice", {"path": "note.txt"})
        with pytest.raises(MCPError, match="no tool `nox_run`") as absent:
            await client.call_tool("nox_run", {"source": "main() {}"})
        with pytest.raises(MCPError, match="no resource") as unread:
            await client.read_resource("nox://language")
        with pytest.raises(MCPError, match="cursor"):
            await client.list_tools(cursor="elsewhere")
        assert (await client.list_resource_templates()).resource_templates == []
    assert (absent.value.code, unread.value.code) == (-32602, -32602 if mode == "auto" else -32002)
    assert sorted(tools) == ["greet", "read_twice"]
    assert tools["read_twice"].description.startswith("Logs that")
    assert not tools["read_twice"].annotations.read_only_hint
    assert (wrong.is_error, denied.is_error) == (True, True)
    assert "cannot ask the user" in texts(denied)[0]
    assert (tools["greet"].description, tools["greet"].input_schema["required"]) == (
        "Says hello.",
        ["name"],
    )
    assert texts(result) == ["Hello, Ada!", "step 0\nstep 1"]
    assert progress == [(1, "step 0"), (2, "step 1")]


@both_versions
@pytest.mark.asyncio
async def test_what_no_flag_allows_is_put_to_the_user(serving, mode):
    answers = [("accept", {}), ("decline", None), ("accept", {"scope": "a"}), ("cancel", None)]
    asked = []

    async def user(context, params):
        asked.append(params.message)
        action, content = answers[len(asked) - 1]
        return types.ElicitResult(action=action, content=content)

    async with serving(mode, elicitation_callback=user) as client:
        results = [await client.call_tool("read_twice", {"path": "note.txt"}) for _ in range(3)]
    assert [each.is_error for each in results] == [True, False, True]
    assert ("the user said no" in texts(results[0])[0], texts(results[1])) == (True, ["NN"])
    assert (len(asked), "Allow file.read" in asked[0]) == (4, True)
    assert Path("log.txt").read_text() == "ran " * 3


@both_versions
@pytest.mark.asyncio
async def test_a_model_can_check_and_run_its_own_source(serving, mode):
    async with serving(mode, "--allow-eval", "--max-instructions=0", "--max-time=100s") as client:

        async def call(tool, source, **more):
            return await client.call_tool(tool, {"source": source, **more})

        with pytest.raises(TimeoutError):
            await asyncio.wait_for(call("nox_run", "main() { while (true) {} }"), 0.3)
        broken = await call("nox_check", "main() { let x = 1; }")
        checked = await call("nox_check", 'main() { File.delete("note.txt"); }')
        ran = await call("nox_run", 'main(int n) { yield "\\ud800"; return n * 2; }', args={"n": 4})
        importing = await call("nox_run", 'import "tools/lib/marks.nox" as m; main() {}')
        (page,) = (await client.list_resources()).resources
        language = await client.read_resource(page.uri)
    assert (broken.is_error, "`let`" in texts(broken)[0], importing.is_error) == (True, True, True)
    assert texts(checked) == ["No errors. It can ask for file.delete."]
    assert texts(ran) == ["8", "\\ud800"]
    assert "foreach" in language.contents[0].text


@pytest.mark.asyncio
async def test_each_script_has_a_name_of_its_own_that_lasts(serving, write):
    stems = ["天气", "新闻", "café", "cafè", "a/job", "b/job", "nox_run", "x" * 70, "x" * 71]
    for stem in stems:
        write(f"tools/{stem}.nox", f'@tool:description "\\ud800" main() {{ return "{stem}"; }}')

    async def served():
        async with serving("auto") as client:
            names = [each.name for each in (await client.list_tools()).tools]
            assert all(re.fullmatch(r"[\w-]{1,64}", name, re.ASCII) for name in names)
            wanted = {*names, "__"} - {"greet", "read_twice"}
            return {name: texts(await client.call_tool(name, {}))[0] for name in wanted}

    before = await served()
    assert (before.pop("__"), before["caf_"], before["job"]) == ("天气", "cafè", "a/job")
    assert sorted(before.values()) == sorted(stems)
    Path("tools/天气.nox").unlink()
    kept = {name: stem for name, stem in before.items() if stem != "天气"}
    assert await served() == kept | {"__": "新闻"}


def test_an_early_client_is_asked_in_a_form_that_it_knows(serving):
    client = {"protocolVersion": "2025-06-18", "capabilities": {"elicitation": {}}}
    client["clientInfo"] = {"name": "early", "version": "1"}
    words = [sys.executable, "-m", "nox", "mcp", "tools"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def send(method, params, **more):
            message = {"jsonrpc": "2.0", "method": method, "params": params, **more}
            process.stdin.write(json.dumps(message).encode() + b"\n")
            process.stdin.flush()
            return more and json.loads(process.stdout.readline())

        send("initialize", client, id=1)
        send("notifications/initialized", {})
        asked = send("tools/call", {"name": "read_twice", "arguments": {"path": "a"}}, id=2)
        process.kill()
    scope = asked["params"]["requestedSchema"]["properties"]["scope"]
    assert (scope["enum"][0], scope["enumNames"][0], "oneOf" in scope) == ("y", "allow once", False)


def test_what_cannot_be_served_is_reported(serving):
    words = [sys.executable, "-m", "nox", "mcp", "tools"]
    done = subprocess.run(words, input="", capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, "")
    assert "no variable `x`" in done.stderr
    assert "has the name `greet`" in done.stderr
    assert done.stderr.endswith("Serving 2 scripts.\n")


@pytest.mark.parametrize("words", [[], ["nowhere"], ["."]])
def test_wrong_usage(cli, words):
    assert cli("mcp", *words).code == 2
