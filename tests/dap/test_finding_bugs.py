"""Watching, logging, changing and restarting, through the real `nox dap`."""

import json
from pathlib import Path

import pytest

from tests.support.adapters import adapter

SCRIPT = """\
type Account { string owner; int balance; }
void charge(Account account, int fee) {
    account.balance -= fee;
}
main() {
    Account[] all = [{ owner: "a", balance: 100 }, { owner: "b", balance: 50 }];
    int total = 0;
    for (int i = 0; i < 4; i++) {
        charge(all[i % 2], i + 1);
        total += i;
    }
    yield `${total} ${all[0].balance}`;
}
void testCharge() {
    Account one = { owner: "c", balance: 5 };
    charge(one, 2);
    Assert.equal(one.balance, 4);
}
"""
JOB = {"path": "job.nox"}


@pytest.fixture
def client(write):
    write("job.nox", SCRIPT)
    with adapter(supportsInvalidatedEvent=True) as started:
        yield started


def first_account(client):
    everyone = client.variables(client.scope("Locals"))["all"]["variablesReference"]
    return client.variables(everyone)["[0]"]["variablesReference"]


def test_data_breakpoints_stop_in_both_directions_and_outlast_a_restart(client):
    client.launch({"line": 7})
    client.stop()
    info = client.ask(
        "dataBreakpointInfo", variablesReference=first_account(client), name="balance"
    )
    assert info["description"] == "all[0].balance"
    wanted = [{"dataId": info["dataId"]}, {"dataId": "{}"}]
    placed = client.ask("setDataBreakpoints", breakpoints=wanted)["breakpoints"]
    assert [each["verified"] for each in placed] == [True, False]
    for move, balance in (("continue", "99"), ("continue", "96"), ("reverseContinue", "99")):
        assert client.stop(move) == ("data breakpoint", 3)
        assert client.value("account.balance") == balance
    assert "`all[0].balance` was set here: 99 → 96." in client.printed()
    assert client.stop("restart") == ("breakpoint", 7)
    assert client.stop("continue") == ("data breakpoint", 3)
    client.stop("stepOut")
    info = client.ask("dataBreakpointInfo", name="total", frameId=1)
    wanted = [{"dataId": info["dataId"], "condition": "total > 1"}]
    client.ask("setDataBreakpoints", breakpoints=wanted)
    assert (client.stop("continue"), client.value("total")) == (("data breakpoint", 10), "3")
    assert client.ask("dataBreakpointInfo", name="total + 1")["dataId"] is None


def test_where_a_value_was_set_and_the_timeline(client):
    client.launch({"line": 12})
    client.stop()
    client.ask("nox/origin", variablesReference=first_account(client), name="balance")
    assert (client.stop(), client.value("fee")) == (("goto", 3), "3")
    client.value(":origin fee", "repl")
    assert (client.stop(), client.value("i")) == (("goto", 9), "2")
    assert "not a variable" in client.attempt("nox/origin", expression="i + 1")["message"]
    assert "Name a variable" in client.attempt("nox/origin")["message"]
    [mark] = client.ask("nox/timeline")["marks"]
    assert (mark["kind"], mark["text"]) == ("breakpoint", "job.nox:12")
    assert "breakpoint  job.nox:12" in client.value(":timeline", "repl")
    client.ask("nox/goTo", instructions=mark["instructions"])
    assert client.stop()[1] == 12
    client.value(":goto 0", "repl")
    assert client.stop()[1] == 6
    assert ":origin" in client.attempt("evaluate", expression=":x", context="repl")["message"]


def test_logpoints_and_hit_counts(client):
    wrong = [{"line": 7, "hitCondition": "often"}, {"line": 12, "logMessage": "{nothing}"}]
    placed = client.launch(
        {"line": 3, "logMessage": "{account.owner} pays {fee}"},
        {"line": 10, "hitCondition": "3"},
        *wrong,
    )
    assert [each["verified"] for each in placed] == [True, True, False, False]
    assert (client.stop(), client.value("i")) == (("breakpoint", 10), "2")
    assert client.printed() == "a pays 1\nb pays 2\na pays 3\n"
    client.ask("setBreakpoints", source=JOB, breakpoints=[{"line": 9, "logMessage": "turn {i}"}])
    assert client.printed() == "".join(f"(earlier) turn {i}\n" for i in range(3))
    client.ask("continue")
    assert client.output() == "turn 3\n6 96\n"


def test_setting_values_starts_a_future_that_the_recording_tells_of(client, cli):
    client.launch({"line": 12}, record="run.json")
    client.stop()
    account = first_account(client)
    set_ = client.ask("setVariable", variablesReference=account, name="balance", value="total * 2")
    assert set_["value"] == client.variables(account)["balance"]["value"] == "12"
    assert client.event("invalidated")
    assert client.value("foreach (var a in all) { total += a.balance; } total", "repl") == "62"
    assert client.ask("setExpression", expression="total", value="total + 1")["value"] == "63"
    assert "string" in client.attempt("setExpression", expression="total", value='"a"')["message"]
    assert not client.attempt("evaluate", expression="total = 1", context="hover")["success"]
    client.ask("continue")
    assert client.output().endswith("63 12\n")
    replayed = cli("replay", "run.json")
    assert (replayed.code, replayed.out) == (0, "63 12\n")
    assert "changed in the debugger: at job.nox:12, `all[0].balance = total * 2`" in replayed.err
    assert json.loads(Path("run.json").read_text())["format"] == 2


def test_completions(client):
    client.launch({"line": 3})
    client.stop()

    def labels(text, frame=1):
        found = client.ask("completions", text=text, column=len(text) + 1, frameId=frame)
        return [(each["label"], each["length"]) for each in found["targets"]]

    assert labels("1 + account.ba") == [("balance", 2)]
    assert labels("tot") == []
    assert labels("tot", frame=2) == [("total", 3)]
    assert labels(":origin acc") == [("account", 3)]
    assert labels(":ti") == [(":timeline", 3)]
    (call,) = client.ask("completions", text="Math.sq", column=8, frameId=1)["targets"]
    assert (call["text"], call["selectionStart"]) == ("sqrt()", 5)


def test_a_test_is_launched(client):
    message = client.attempt("launch", program="job.nox", test="testCharg")["message"]
    assert "Did you mean `testCharge`?" in message
    client.launch({"line": 16}, test="testCharge")
    assert client.stop() == ("breakpoint", 16)
    assert client.stop("continue") == ("exception", 17)
    client.value(":origin one.balance", "repl")
    assert client.stop() == ("goto", 3)
    client.value(":origin", "repl")
    assert client.stop() == ("goto", 15)


FETCHER = """\
main(string url) {
    string reply = Http.get(url);
    File.append("log", "x");
    yield reply;
}
"""


def test_a_restart_reloads_and_can_reuse_the_answers(client, write, server):
    fetched = []
    server.routes["/"] = lambda handler: (fetched.append(1), handler.reply("hello"))
    write("job.nox", FETCHER)
    client.launch({"line": 4}, args={"url": server.url()}, canAsk=True)
    for _ in range(2):
        client.ask("nox/answer", id=client.event("nox/ask")["id"], key="y")
    assert client.stop() == ("breakpoint", 4)
    write("job.nox", "main( {")
    assert "job.nox:1" in client.attempt("restart")["message"]
    assert client.value("reply") == '"hello"'
    write("job.nox", "// Greets.\n" + FETCHER.replace("(url);", '(url) + "!";'))
    client.ask("restart", reuseAnswers=True)
    assert client.event("breakpoint")["breakpoint"] == {"id": 1, "verified": True, "line": 5}
    assert (client.stop(), client.value("reply")) == (("breakpoint", 5), '"hello!"')
    assert (fetched, Path("log").read_text()) == ([1], "x")
    client.ask("restart")
    assert client.event("nox/ask")["text"].startswith("Allow http.get")
    client.ask("restart", reuseAnswers=True)
    assert client.event("nox/ask")["id"] == 4


def test_a_recording_is_launched(client, cli):
    cli("run", "job.nox", "--record=run.json")
    client.launch({"line": 12}, program=None, replay="run.json")
    assert client.stop() == ("breakpoint", 12)
    client.value("total = 1", "repl")
    client.ask("continue")
    assert client.output().endswith("1 96\n")
