import json
import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import nox
from tests.support.processes import NOX, PATIENCE, environment

FIXTURE = Path(__file__).with_name("format-1.json")
ENDLESS = "int n = 0; while (true) { n++; }"


@pytest.fixture
def both(cli, write):
    """Records a run, and gives its outcome once a replay has had the very same."""

    def record_and_replay(source, *words, between=lambda: None):
        first = cli("run", write("job.nox", source), "--record", "run.json", "--json", *words)
        os.remove("job.nox")
        between()
        again = cli("replay", "run.json", "--json")
        assert (again.code, _timeless(again.json)) == (first.code, _timeless(first.json))
        return first.json

    return record_and_replay


def _timeless(outcome):
    usage = outcome["usage"] | {"time_ms": 0, "compiled_instructions": 0}
    return outcome | {"usage": usage}


def test_a_replay_has_every_answer_and_touches_nothing(both, write, server, monkeypatch):
    monkeypatch.setenv("GREETING", "hi")
    write("lib.nox", "int twice(int n) { return 2 * n; }")
    write("in.txt", "é\r\n")
    source = f"""import "lib.nox" as lib;
    main(int n, double[] scale = []) {{
        yield File.read("in.txt"); yield File.list("."); yield File.metadata("in.txt");
        File.append("out.txt", "x"); yield File.exists("out.txt");
        yield Http.getJson("{server.serve("/", '{"a": [1, 2.0]}')}");
        yield Env.get("GREETING"); yield Env.get("NOX_UNSET");
        yield Date.now(); Date.sleep(5); yield Date.now(); yield Math.random();
        try {{ File.read("missing"); }} catch (FileError e) {{ yield e; }}
        return lib.twice(n) * scale[0];
    }}"""

    def change_the_world():
        for name in ("in.txt", "out.txt", "lib.nox"):
            os.remove(name)
        monkeypatch.delenv("GREETING")

    outcome = both(source, "--allow-all", "--n", 4, "--scale", "[1.5]", between=change_the_world)
    assert outcome["result"] == "12.0"
    assert (outcome["yields"][0], outcome["yields"][4:7]) == (
        "é\r\n",
        ['{"a":[1,2.0]}', "hi", "null"],
    )
    assert os.listdir() == ["run.json"]
    assert len(server.received) == 1


@pytest.mark.parametrize("mode", ["interpreted", "compiled"])
@pytest.mark.parametrize(
    ("body", "words", "error"),
    [
        ('File.read("secret");', [], "SecurityError"),
        ('throw "no";', [], "Error"),
        (ENDLESS, ["--max-instructions=5000"], "QuotaExceededError"),
        (ENDLESS, ["--max-instructions=0", "--max-time=30ms"], "TimeoutError"),
        ("Date.sleep(60000);", ["--max-time=30ms"], "TimeoutError"),
        ('File.read("big");', ["--allow-all", "--max-file-read=1KB"], "QuotaExceededError"),
        ('File.read("big");', ["--allow-all", "--max-memory=64KB"], "MemoryLimitError"),
        ('File.read("big");', ["--allow-all", "--max-memory=64KB", "--auto-extend"], None),
        ("for (int i = 0; i < 999; i++) {}", ["--max-instructions=99", "--auto-extend"], None),
        ("yield Date.now(); Date.sleep(3); return Date.now() + Math.random();", ["--seed=7"], None),
        (
            "int n = 0; try { while (true) { n++; } } catch (TimeoutError e) { return n; }",
            ["--max-instructions=0", "--max-time=300ms"],
            None,
        ),
    ],
)
def test_a_replay_ends_as_the_run_did(both, write, body, words, error, mode):
    write("big", "x" * 300_000)
    outcome = both(f"main() {{ {body} }}", f"--mode={mode}", *words)
    assert (outcome["error"] and outcome["error"]["type"]) == error


def test_a_cancel_while_a_reply_is_parsed_is_replayed_at_that_call(cli, server):
    class WhileParsing:
        def is_set(self):
            callers = (sys._getframe(depth).f_code.co_filename for depth in range(1, 8))
            return any("json" in os.path.basename(name) for name in callers)

    url = server.serve("/", json.dumps([{"n": n} for n in range(60_000)]))
    runtime = nox.Runtime(permissions=lambda request: nox.Granted())
    source = f'main() {{\nHttp.getJson("{url}");\nyield "parsed"; }}'
    result = runtime.run(source, record=True, cancel=WhileParsing())
    assert (result.error.type, result.error.location.line) == ("CancelledError", 2)
    result.recording.save("run.json")
    again = cli("replay", "run.json", "--json")
    assert (again.code, again.json["error"]["location"]["line"]) == (130, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and file modes")
def test_an_interrupted_run_is_kept_for_its_owner_only(cli, write):
    write("job.nox", f'main() {{ yield "going"; {ENDLESS} }}')
    Path(write("run.json", "old")).chmod(0o644)
    words = [*NOX, "run", "job.nox", "--record=run.json", "--max-instructions=0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, env=environment(), text=True, **pipes) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        complaint = process.communicate(timeout=PATIENCE)[1]
    again = cli("replay", "run.json")
    assert (again.code, again.out, again.err) == (130, "going\n", complaint)
    assert stat.S_IMODE(os.stat("run.json").st_mode) == 0o600


def test_a_deferred_run_is_replayed_as_far_as_it_went(cli):
    runtime = nox.Runtime(permissions=lambda request: nox.Deferred())
    runtime.run('main() { yield 1; File.write("a", "b"); }').recording.save("run.json")
    again = cli("replay", "run.json")
    assert (again.code, again.out) == (1, "1\n")
    assert "where the run was deferred" in again.err
    assert os.listdir() == ["run.json"]


def test_a_plugin_is_needed_but_not_called(cli, write):
    plugin = """import nox
dice = nox.Module("Dice")
@dice.function
def roll() -> int:
    with open("rolls", "a") as file:
        file.write("x")
    return 4
"""
    write("job.nox", "main() { return Dice.roll(); }")
    assert cli("run", "job.nox", "--plugin", write("dice.py", plugin), "--record=r").out == "4\n"
    assert "needs the plugin `Dice`" in cli("replay", "r").err
    assert cli("replay", "r", "--plugin", "dice.py").out == "4\n"
    assert Path("rolls").read_text() == "x"


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("job.nox", "it is the script"),
        ("other.nox", "would replace a script"),
        (".", "it is a folder"),
        ("no/run.json", "its folder does not exist"),
    ],
)
def test_a_bad_place_for_a_recording_is_refused_before_the_run(cli, write, path, cause):
    write("other.nox", "main() {}")
    outcome = cli("run", write("job.nox", "main() { yield 1; }"), "--record", path)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err


@pytest.mark.parametrize("other", ["--speedscope=kept", "--audit-log=./kept", "--args=@kept"])
def test_a_recording_replaces_no_other_file_of_the_command(cli, write, other):
    write("kept", "{}")
    outcome = cli("run", write("job.nox", "main() { yield 1; }"), "--record=kept", other)
    assert (outcome.code, outcome.out, Path("kept").read_text()) == (2, "", "{}")
    assert "Cannot write the recording `kept`" in outcome.err


def test_a_run_that_reads_too_much_to_keep_says_so(cli, write):
    write("big", "x" * 300_000)
    write("job.nox", 'main() { for (int i = 0; i < 9; i++) { File.read("big"); } return "done"; }')
    outcome = cli("run", "job.nox", "--allow-all", "--max-memory=1MB", "--record=run.json")
    assert (outcome.code, outcome.out, os.path.exists("run.json")) == (1, "done\n", False)
    assert "more than `--max-memory`" in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_format_1_still_replays(cli, write, encoding):
    outcome = cli("replay", write("run.json", FIXTURE.read_text("utf-8").encode(encoding)))
    assert outcome.code == 0
    assert outcome.out == FIXTURE.with_suffix(".txt").read_text("utf-8")


def _edit(document, path, value):
    for key in path[:-1]:
        document = document[key]
    document[path[-1]] = value(document[path[-1]]) if callable(value) else value


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], 3, "format 3, and this Nox reads up to 2. Upgrade Nox."),
        (["format"], "1", "not a Nox recording"),
        (["sources"], [], "damaged, at `sources`"),
        (["clock", 0], [1], "damaged, at `clock[0]`"),
        (["limits", "max_depth"], 1.5, "damaged, in its sources or limits"),
        (["calls", 0, "text"], 5, "damaged, at `calls[0]`"),
        (["calls", 1, "json"], "[5]", "`file.list` never gives that answer"),
        (["calls", 0, "text"], "another", "diverged from its recording"),
        (["calls", 0, "about"], ["b"], "in place of file.read('b')"),
        (["calls"], [], "after the last recorded call"),
        (["clock"], [], "reads the clock more often"),
        (["sources", -1, "text"], "main( {", "does not compile"),
        (["sources", -1, "text"], "main(string name) {}", "diverged"),
        (["sources", -1, "text"], "main(int other) {}", "do not fit its `main`"),
        (["sources", -1, "text"], "", "does not compile"),
        (["arguments"], lambda _: "[" * 200_000, "damaged, at `arguments`"),
        (["calls", 1, "json"], lambda _: f"[{'9' * 401}]", "does not fit in 64 bits"),
        (["entropy"], lambda _: "\ud800", "damaged, at `entropy`"),
        (["ending", "result"], 1, "it ends otherwise"),
    ],
)
def test_a_changed_recording_is_explained(cli, write, path, value, message):
    document = json.loads(FIXTURE.read_text("utf-8"))
    _edit(document, path, value)
    outcome = cli("replay", write("run.json", json.dumps(document)))
    assert outcome.code == 1
    assert message in outcome.err


def _places(value, path=()):
    members = value.items() if type(value) is dict else enumerate(value * (type(value) is list))
    for key, member in members:
        yield (*path, key)
        yield from _places(member, (*path, key)) if type(member) in (dict, list) else ()


def test_no_damage_to_any_part_escapes_as_a_python_error(cli, write):
    text = FIXTURE.read_text("utf-8")
    codes = set()
    for path in _places(json.loads(text)):
        for value in (None, "[]", 3, {}):
            document = json.loads(text)
            _edit(document, path, value)
            codes.add(cli("replay", write("run.json", json.dumps(document))).code)
    assert codes == {0, 1}


@pytest.mark.parametrize(
    "content", [b"", b"main() {}", b"\xff{\x00", b'{"a":' * 9999, b'{"format":']
)
def test_what_is_not_a_recording_is_called_so(cli, write, content):
    outcome = cli("replay", write("run.json", content), "--json")
    assert outcome.code == 1
    assert "is damaged, or is not a recording" in outcome.json["error"]["message"]


def test_a_missing_recording_is_wrong_usage(cli):
    outcome = cli("replay", "run.json")
    assert (outcome.code, outcome.err) == (
        2,
        "nox: Cannot read `run.json`: no such file or directory.\n",
    )
