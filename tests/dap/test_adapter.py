"""The real `nox dap` on stdio. The extension's own tests drive it with VS Code's test client."""

from pathlib import Path

import pytest

from tests.support.adapters import adapter

SCRIPT = """\
type Item { string name; int[] sizes; }
int half(int n) {
    return 10 / n;
}
main(int n) {
    Item item = { name: "\\u001b[2J", sizes: [4, 5, 6] };
    for (int i = 0; i < 3; i++) {
        yield item.name;
    }
    return half(n);
}
"""


@pytest.fixture
def client(write, request):
    write("job.nox", SCRIPT)
    with adapter(**getattr(request, "param", {})) as started:
        assert started.capabilities["supportsStepBack"]
        yield started


def test_breakpoints_steps_and_variables(client):
    wanted = [{"line": 8, "condition": "i == 1"}, {"line": 3, "condition": "m"}, {"line": 99}]
    placed = client.launch(*wanted, args={"n": 5})
    assert [each["verified"] for each in placed] == [True, False, False]
    assert client.stop() == ("breakpoint", 8)
    scopes = {e["name"]: e["variablesReference"] for e in client.ask("scopes", frameId=1)["scopes"]}
    item = client.variables(client.variables(scopes["Locals"])["item"]["variablesReference"])
    assert item["name"]["value"] == '"\\u001b[2J"'
    assert list(client.variables(item["sizes"]["variablesReference"], start=1, count=1)) == ["[1]"]
    assert client.variables(scopes["Registers"])["p1 (i)"]["value"] == "1"
    assert client.variables(scopes["Guards"])["max_depth"]["value"] == "1 / 1024"
    assert client.ask("evaluate", expression="half(n) + i", frameId=1)["result"] == "3"
    assert client.stop("next") == ("step", 7)
    assert client.stop("stepBack") == ("breakpoint", 8)
    assert client.stop("reverseContinue") == ("entry", 6)
    client.ask("setBreakpoints", source={"path": "job.nox"}, breakpoints=[{"line": 10}])
    assert client.stop("continue") == ("breakpoint", 10)
    assert client.stop("stepIn") == ("step", 3)
    assert client.stop("stepOut") == ("step", 10)
    client.ask("continue")
    assert client.output() == "\\x1b[2J\n" * 3 + "2\n"
    assert client.event("exited") == {"exitCode": 0}


def test_it_stops_on_an_error_and_then_ends(client):
    client.launch(args=["--n", "0"])
    assert client.stop() == ("exception", 3)
    assert client.ask("exceptionInfo")["exceptionId"] == "DivisionByZeroError"
    client.ask("continue")
    assert "return 10 / n;" in client.output()
    assert client.event("exited") == {"exitCode": 1}


def test_pause_and_leaving_an_endless_loop(client, write):
    write("job.nox", "main() {\n    while (true) {}\n}")
    client.launch(flags=["--max-instructions=0"])
    assert not client.attempt("stackTrace")["success"]
    assert client.stop("pause")[0] == "pause"
    client.ask("continue")


READER = 'main() {\n    yield File.read("job.nox").length() > 0;\n    File.read("job.nox");\n}'


@pytest.mark.parametrize(("key", "output"), [("a", "true\n"), ("n", "said no"), ("?", "said no")])
def test_a_question_is_put_to_a_client_that_can_ask(client, write, key, output):
    write("job.nox", READER)
    client.launch(canAsk=True)
    question = client.event("nox/ask")
    assert question["text"].startswith("Allow file.read")
    assert question["facts"][0] == "job.nox:2"
    client.ask("nox/answer", id=question["id"], key=key)
    if key != "a":
        client.stop()
        client.ask("continue")
    assert output in client.output()


def test_a_client_that_cannot_ask_is_told_why(client, write):
    write("job.nox", READER)
    client.launch(noDebug=True)
    output = client.output()
    assert "this editor cannot ask" in output
    assert "--allow-file-read" in output


def test_wrong_requests_are_refused_and_it_goes_on(client, write):
    write("broken.nox", "main() { yield x; }")
    client.write(b"not JSON")
    for command, arguments, cause in [
        ("launch", {}, "`program`"),
        ("launch", {"program": "missing.nox"}, "missing.nox"),
        ("launch", {"program": "broken.nox"}, "no variable `x`"),
        ("launch", {"program": "job.nox"}, "`n` (int) is missing"),
        ("launch", {"program": "job.nox", "flags": ["--max-time=soon"]}, "--max-time"),
        ("launch", {"program": "job.nox", "flags": "--allow-all"}, "`flags`"),
        ("launch", {"program": "job.nox", "cwd": "nowhere"}, "`cwd`"),
        ("next", {}, "No script"),
        ("nonsense", {}, "no request"),
    ]:
        assert cause in client.attempt(command, **arguments)["message"]
    client.launch(args={"n": 1}, stopOnEntry=True)
    assert client.stop() == ("entry", 6)
    assert not client.attempt("variables", variablesReference=99)["success"]
    assert not client.attempt("variables", variablesReference=0)["success"]
    assert "no frame 0" in client.attempt("scopes", frameId=0)["message"]
    assert "negative" in client.attempt("stackTrace", startFrame=-1)["message"]
    for command in ("initialize", "launch", "configurationDone"):
        assert "only once" in client.attempt(command)["message"]


LARGE = """\
int dive(int n) {
    if (n > 0) { return dive(n - 1); }
    int[] all = []; json pair = { a: 1, b: 2 };
    for (int i = 0; i < 2500; i++) { all.push(i); }
    return 0;
}
main() { dive(1200); }
"""


def test_without_a_count_all_frames_and_members_are_given(client, write):
    write("job.nox", LARGE)
    client.launch({"line": 5}, flags=["--max-depth=2000"])
    client.stop()
    assert len(client.ask("stackTrace")["stackFrames"]) == 1202
    assert len(client.ask("stackTrace", startFrame=1200, levels=5)["stackFrames"]) == 2
    scope = client.ask("scopes", frameId=1)["scopes"][0]["variablesReference"]
    found = client.variables(scope, filter="named")
    assert "type" not in found["all"]

    def counts(name):
        pages = [{}, {"start": 1}, {"count": 0}, {"filter": "indexed"}, {"filter": "named"}]
        return [len(client.variables(found[name]["variablesReference"], **each)) for each in pages]

    assert counts("all") == [2500, 2499, 2500, 2500, 0]
    assert counts("pair") == [2, 1, 2, 0, 2]


OTHERWISE = {"pathFormat": "uri", "linesStartAt1": False, "columnsStartAt1": False}


@pytest.mark.parametrize("client", [OTHERWISE | {"supportsVariableType": True}], indirect=True)
def test_paths_lines_and_columns_are_as_the_client_has_chosen(client, write):
    write("été 100%/lib.nox", "int one() {\n  return 1;\n}")
    write("été 100%/job.nox", 'import "lib.nox" as lib;\nmain() {\n    lib.one();\n}')
    job, lib = (Path("été 100%", name).absolute().as_uri() for name in ("job.nox", "lib.nox"))
    client.ask("launch", program=job)
    placed = client.ask("setBreakpoints", source={"path": lib}, breakpoints=[{"line": 1}])
    assert placed["breakpoints"] == [{"id": 1, "verified": True, "line": 1}]
    client.ask("configurationDone")
    client.stop()
    frames = client.ask("stackTrace")["stackFrames"]
    assert [each["source"] for each in frames] == [
        {"name": "lib.nox", "path": lib},
        {"name": "job.nox", "path": job},
    ]
    assert (frames[0]["line"], frames[0]["column"]) == (1, 2)
    assert client.ask("evaluate", expression="1", frameId=1)["type"] == "int"
