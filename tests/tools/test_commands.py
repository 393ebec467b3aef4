"""`--tools` on each command: permissions, the prompt's answers, and recordings."""

import json
import pickle
from pathlib import Path

import pytest

import nox
from nox.permissions.consent import Consent
from tests.support.tools import config, entry, write_shop

FIXTURE = Path(__file__).parents[1] / "recording/format-2.json"
TOOLS = "--tools=mcp.json"
PAY = """main() {
    Shop.Order order = Shop.getOrder({ id: 7 });
    try { Shop.getOrder({ id: 0 }); } catch (Error e) { yield e; }
    yield [1, 2].mapParallel(ms => Shop.wait({ ms: ms }));
    return Shop.setStatus({ id: order.id, status: "paid", note: order.note });
}"""
SHOWN = """\
`Shop.getOrder` failed, at the server `shop`: There is no such order.
[1,2]
{"id": 7, "status": "paid"}
"""


@pytest.fixture
def calls(folder, write):
    write("pay.nox", PAY)
    return write_shop(folder)


def test_flags_hints_and_the_audit_log(cli, calls):
    flags = [TOOLS, "--allow-plugin=shop:wait", "--audit-log=log.jsonl"]

    unhinted = cli("run", "pay.nox", *flags)
    hinted = cli("run", "pay.nox", *flags, "--allow-read-only-tools")

    assert "--allow-plugin=shop:get_order" in unhinted.err
    assert "--allow-plugin=shop:set_status" in hinted.err
    assert {call.split()[0] for call in calls()} == {"get_order", "wait"}
    log = [json.loads(line) for line in Path("log.jsonl").read_text().splitlines()]
    assert [(each["request"], each["decided_by"]) for each in log[:2]] == [
        ({"capability": "shop.get_order"}, "default"),
        ({"capability": "shop.get_order"}, "read-only hint"),
    ]


@pytest.mark.parametrize(
    ("rule", "made"), [(nox.Deny("plugin", "shop"), 0), (nox.Allow("plugin", "shop", uses=1), 1)]
)
def test_a_rule_comes_before_a_hint(calls, rule, made):
    options = {"allow_read_only_tools": True, "permissions": nox.Policy([rule])}
    with nox.Runtime(tools="mcp.json", **options) as runtime:
        result = runtime.run("main() { Shop.getOrder({ id: 1 }); Shop.getOrder({ id: 2 }); }")

    assert (result.error.type, len(calls())) == ("SecurityError", made)


def test_check_gives_flags_and_tells_of_a_server_that_is_not_needed(cli, write):
    write(
        "mcp.json", json.dumps(config(**{"my.file": entry(), "gone": {"type": "sse", "url": ""}}))
    )
    script = write("a.nox", "main() { MyFile.wait({ ms: 1 }); }")

    outcome = cli("check", script, TOOLS, "--permissions", "--json")

    assert outcome.json["flags"] == ["--allow-plugin=my.file:wait"]
    assert outcome.err.startswith("warning: The server `gone` did not start.")


def test_tests_can_call_tools(cli, write, calls):
    write("a_test.nox", "void testWait() { Assert.equal(Shop.wait({ ms: 1 }), 1); }")

    assert cli("test", "a_test.nox", TOOLS, "--allow-plugin-cat=shop").code == 0
    assert len(calls()) == 1


def test_a_script_keeps_its_own_argument_called_tools(cli, write):
    script = write("a.nox", "main(string tools) { return tools; }")

    assert cli("run", script, "--tools", "hammer").out == "hammer\n"


def test_answers_cover_one_tool_and_so_many_calls():
    consent, read = Consent(), nox.PluginRequest("file", "read", {"path": "x" * 2_100})
    other = nox.PluginRequest("file", "write")

    assert consent.question(read).facts[0].endswith("x… (102 more characters)")
    consent.choose(other, "2")
    assert [bool(consent.recall(each)) for each in (read, other, other, other)] == [0, 1, 1, 0]
    consent.choose(read, "c")
    assert consent.recall(read)
    assert not consent.recall(nox.FileRead("/x"))


def test_a_recording_replays_with_no_server(cli, write, calls):
    first = cli("run", "pay.nox", TOOLS, "--allow-plugin-cat=shop", "--record=run.json")
    Path("mcp.json").unlink()
    edited = write("new.nox", "main() { return Shop.getOrder({ id: 7 }).status; }")

    assert first.out == cli("replay", "run.json").out == SHOWN
    assert cli("replay", "run.json", "--source", edited).out == "open\n"
    assert len(calls()) == 5
    [tools] = json.loads(Path("run.json").read_text())["tools"]
    assert list(tools["functions"]) == ["getOrder", "setStatus", "wait"]


def test_a_recording_is_a_fixture_with_no_server(cli, write, calls):
    cli("run", "pay.nox", TOOLS, "--allow-plugin-cat=shop", "--record=a.recording.json")
    write("a.nox", 'void testOpen() { Assert.equal(Shop.getOrder({ id: 7 }).status, "open"); }')

    assert "1 passed, 0 failed" in cli("test", "a.nox").out
    assert len(calls()) == 5


def test_a_run_that_names_no_tool_is_kept_in_the_first_format(cli, write, calls):
    cli("run", write("plain.nox", "main() {}"), TOOLS, "--record=run.json")

    assert json.loads(Path("run.json").read_text())["format"] == 1


@pytest.mark.parametrize("isolation", ["none", "process"])
def test_a_stored_recording_of_the_second_format_replays(cli, isolation):
    assert cli("replay", FIXTURE, f"--isolation={isolation}").out == SHOWN


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"Line[]"', '"Lane[]"'),
        ('"Line[]"', '"void"'),
        ('"Line[]"', '"Line]"'),
        ('"paid"\n', "[]\n"),
    ],
)
def test_damaged_signatures_are_refused(old, new):
    with pytest.raises(nox.RecordingError, match=r"damaged, at `tools\[0\]`"):
        nox.Recording(json.loads(FIXTURE.read_text().replace(old, new)))


@pytest.mark.usefixtures("each_isolation")
def test_a_deferred_run_goes_on_elsewhere_and_repeats_no_call(calls):
    def decide(request):
        return nox.Deferred() if request.action == "set_status" else nox.Granted()

    with nox.Runtime(tools="mcp.json", permissions=decide) as runtime:
        waiting = runtime.run(PAY)
    with pytest.raises(nox.RecordingError, match="needs the server `shop`"):
        nox.Runtime().resume(waiting.recording)
    with nox.Runtime(tools="mcp.json", permissions=lambda _: nox.Granted()) as runtime:
        result = runtime.resume(waiting.recording)

    assert waiting.request.details == json.loads(result.data) == {"id": 7, "status": "paid"}
    assert len(calls()) == 5


def test_a_program_calls_the_servers_of_the_runtime_that_runs_it(calls):
    granting = {"permissions": lambda _: nox.Granted()}
    with nox.Runtime(tools="mcp.json") as first, nox.Runtime(tools=config(shop=entry())) as second:
        program = first.compile("main() { return Shop.wait({ ms: 1 }); }")
        copies = [program, pickle.loads(pickle.dumps(program))]

        assert [second.run(each, **granting).data for each in copies] == [1, 1]
        with pytest.raises(TypeError, match="cannot be sent to another process"):
            pickle.dumps(first)
    assert calls() == []
