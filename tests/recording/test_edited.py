"""Edited code on a recording's inputs: `nox replay --source`, and recordings as fixtures."""

import json
import os
from pathlib import Path

import pytest

from nox.cli.scripts import Script
from nox.engine.bundle import Bundle, Origin
from nox.host.blocking import drive
from nox.host.context import Handlers
from nox.host.loaders import HostLoader
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.permissions.answers import Granted
from nox.recording.matching import Matcher, Past
from nox.recording.stored import Recording
from nox.vm.limits import Limits
from tests.fuzzing import edits
from tests.support.processes import run_process

PLUGIN = """import nox
Sums = nox.Module("Sums")
@Sums.function
def twice(n: int) -> int:
    open("called", "a").close()
    return 2 * n
"""


@pytest.fixture
def record(cli, write):
    def record_run(body, *words, to="run.json"):
        source = body if "main(" in body else f"main() {{ {body} }}"
        return cli("run", write("job.nox", source), "--allow-all", "--record", to, *words)

    return record_run


@pytest.fixture
def edited(cli, write):
    def replay(body, *words):
        source = write("job.nox", body if "main(" in body else f"main() {{ {body} }}")
        before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
        outcome = cli("replay", "run.json", "--source", source, "--json", *words)
        assert before == {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
        return outcome.json

    return replay


def _changes(outcome):
    return [(each["action"], each["target"], each["change"]) for each in outcome["writes"]]


def test_a_fix_runs_on_the_recorded_inputs_in_a_real_process(record, write, server):
    url = server.serve("/rate", "3")
    source = f"""main(int n) {{
        int total = n + File.read("in.txt").toInt(0) + Http.get("{url}").toInt(0);
        File.write("out.txt", `total\\n${{total}}\\n`);
        return total;
    }}"""
    write("in.txt", "10")
    assert record(source, "--n", 2).out == "15\n"
    os.remove("in.txt")

    done = run_process("replay", "run.json", "--source", write("job.nox", source.replace("+", "*")))

    assert (done.returncode, done.stdout) == (0, b"60\n")
    assert done.stderr.decode().splitlines() == [
        "writes, which were not made:",
        "  file.write out.txt (9 bytes, changed)",
        "    | total",
        "    | 60",
    ]
    assert (Path("out.txt").read_text(), len(server.received)) == ("total\n15\n", 1)


def test_reads_match_in_any_order_and_the_last_answer_stands(record, edited, write, server):
    write("a", "A"), write("b", "B")
    replies = iter("123")
    server.routes["/"] = lambda handler: handler.reply(next(replies))
    get = f'yield Http.get("{server.url()}");'
    record(f'yield File.read("a"); {get} yield File.read("b"); {get}')

    outcome = edited(f'{get * 3} yield File.read("./b"); yield File.read("a") + File.read("a");')

    assert outcome["yields"] == ["1", "2", "2", "B", "AA"]


def test_calls_that_differ_only_late_or_in_a_header_are_told_apart(record, edited, server):
    server.routes["/"] = lambda it: it.reply(it.path[-1] + it.headers.get("x-page", ""))
    long = server.url("/?q=" + "x" * 300)

    def get(end, headers="{}"):
        return f'yield Http.request("GET", "{long}{end}", {headers}).getString("body", "");'

    record(get(1) + get(2) + get(1, '{"x-page": "7", "a": "b"}'))

    assert edited(get(1, '{"a": "b", "x-page": "7"}') + get(2) + get(1))["yields"] == [
        "17",
        "2",
        "1",
    ]
    assert "never recorded" in edited(get(3))["error"]["message"]
    assert "other headers" in edited(get(1, '{"x-page": "8"}'))["error"]["suggestion"]


def test_a_plugin_is_matched_by_all_its_arguments_and_never_called(record, edited, write):
    flag = ("--plugin", write("sums.py", PLUGIN))
    assert record("yield Sums.twice(1); yield Sums.twice(2);", *flag).out == "2\n4\n"
    os.remove("called")

    outcome = edited("yield Sums.twice(2); yield Sums.twice(1); yield Sums.twice(3);", *flag)

    assert outcome["yields"] == ["4", "2"]
    assert outcome["error"]["message"] == "The call `Sums.twice 3` was never recorded."


@pytest.mark.parametrize("isolation", ["none", "process"])
def test_a_call_that_was_never_recorded_is_named_and_not_caught(record, edited, write, isolation):
    write("sales.csv", "1"), write("sale.csv", "2")
    record('File.read("sales.csv");')

    source = 'try {\nFile.read("sale.csv"); } catch (e) { yield "caught"; }'
    outcome = edited(source, "--isolation", isolation)

    error = outcome["error"]
    assert (outcome["yields"], error["location"]["line"]) == ([], 2)
    assert error["message"] == "The call `file.read sale.csv` was never recorded."
    assert "`file.read sales.csv`" in error["suggestion"]


def test_writes_are_compared_with_the_recorded_ones(record, edited, server):
    url = server.serve("/", "thanks")
    record(f"""File.write("a", "1"); File.write("b", "{"x" * 300}1"); File.append("c", "1");
        Http.post("{url}", "old");""")

    outcome = edited(f"""File.write("b", "{"x" * 300}2"); File.write("a", "1"); File.delete("d");
        yield Http.post("{url}", "new");""")

    assert _changes(outcome) == [
        ("file.write", "b", "changed"),
        ("file.write", "a", "same"),
        ("file.delete", "d", "new"),
        ("http.post", url, "changed"),
        ("file.append", "c", "dropped"),
    ]
    assert (outcome["writes"][3]["text"], outcome["yields"]) == ("new", ["thanks"])
    assert len(server.received) == 1
    assert "never recorded" in edited(f'Http.put("{url}", "new");')["error"]["message"]


def test_a_script_reads_what_it_would_have_written(record, edited, write):
    write("d/log", "old;"), write("d/gone", "x")
    record("""File.read("d/log"); File.write("d/out", "wrong"); File.read("d/out");
        File.read("d/gone"); File.list("d");""")

    outcome = edited("""File.write("d/out", "right"); File.append("d/log", "new");
        File.delete("d/gone"); File.write("d/more", "");
        yield File.read("d/out"); yield File.read("d/log"); yield File.exists("d/gone");
        yield File.list("d").join(" ");
        try { File.read("d/gone"); } catch (FileError e) { yield "missing"; }
        File.metadata("d/out");""")

    assert outcome["yields"] == ["right", "old;new", "false", "log more out", "missing"]
    assert "file.metadata d/out" in outcome["error"]["message"]
    assert "other writes" in edited('File.read("d/out");')["error"]["suggestion"]


def test_a_recorded_failure_is_given_again(record, edited):
    record('try { File.write("no/a", "1"); } catch (e) {} File.read("b");', "--deny-file=b")

    assert edited('File.write("no/a", "2");')["error"]["type"] == "FileError"
    assert edited('File.read("b");')["error"]["type"] == "SecurityError"


def test_a_missing_folder_can_be_mended(record, edited):
    write = 'File.write("out/daily/a", "1");'
    assert record(f'File.exists("out"); File.list("."); {write}').code == 1

    outcome = edited(f"""yield File.exists("out"); File.createDir("out/daily"); {write}
        yield File.exists("out"); yield File.list(".").contains("out");""")

    assert (outcome["ok"], outcome["yields"]) == (True, ["false", "true", "true"])


def test_random_edits_say_what_they_would_on_the_real_files():
    assert len(set(map(edits.trial, [16, 62, 63, 159, *range(10)]))) == 2


def test_calls_made_one_by_one_answer_those_made_at_once_and_back(record, edited, server):
    a, b = server.serve("/a", "A"), server.serve("/b", "B")
    record(f'Http.get("{a}"); ["{b}"].mapParallel(url => Http.get(url));')

    outcome = edited(f"""yield ["{b}", "{a}"].mapParallel(url => Http.get(url)).join("");
        yield Http.get("{b}"); ["{a}", "{a}x"].mapParallel(url => Http.get(url));""")

    assert outcome["yields"] == ["BA", "B"]
    assert outcome["error"]["message"] == f"The call `http.get {a}x` was never recorded."


def test_time_and_chance_repeat_and_nothing_waits(record, edited):
    now, chance = record("yield Date.now(); yield Math.random();").out.split()

    outcome = edited("yield Math.random(); yield Date.now(); Date.sleep(900000); yield Date.now();")

    assert outcome["yields"] == [chance, now, str(int(now) + 900_001)]


def test_arguments_and_limits_are_the_recorded_ones_unless_given(record, edited):
    spin = "for (int i = 0; i < 300; i++) {}"
    limit = ("--max-instructions=100", "--auto-extend")
    record(f"main(int a, int b) {{ {spin} }}", "--a=1", "--b=2", *limit)
    source = f"main(int a, int c) {{ {spin} return a + c; }}"

    assert "`c` (int) is missing" in edited(source)["error"]["message"]
    assert edited(source, "-a", "c=5")["result"] == "6"
    assert not edited(source, "-a", "c=5", "--max-instructions=100")["ok"]


def test_a_released_recording_serves_its_own_source(cli, write):
    fixture = Path(__file__).with_name("format-1.json")
    for module in json.loads(fixture.read_text())["sources"]:
        script = write(os.path.basename(module["name"]), module["text"])

    again, edited = cli("replay", fixture), cli("replay", fixture, "--source", script)

    assert again.out == edited.out + "Ada: Time limit exceeded: 3s.\n"  # It no longer sleeps.


def test_a_recording_is_a_fixture_for_each_test(record, cli, write, server):
    shared = f'int rate() {{ return Http.get("{server.serve("/", "3")}").toInt(0); }}'
    record(f"{shared} main() {{ return rate(); }}")
    tests = """void testRate() { Assert.equal(rate(), 3); File.write("out", "x"); }
        void testAgain() { Assert.equal(rate(), 3); }
        void testOther() { File.read("job.nox"); }"""
    write("job.nox", shared + tests)

    named = cli("test", "--replay", "run.json", "--json", "--allow-all").json
    os.rename("run.json", "job.recording.json")
    beside = run_process("test")

    assert [each["ok"] for each in named["tests"]] == [True, True, False]
    assert _changes(named["tests"][0]) == [("file.write", "out", "new")]
    assert b"`file.read job.nox` was never recorded" in beside.stdout
    assert b"3 tests: 2 passed, 1 failed" in beside.stdout
    assert (len(server.received), os.path.exists("out")) == (1, False)
    assert cli("test", "--replay", write("bad.json", "{}")).code == 2


def test_what_was_never_recorded_can_go_on_to_the_world(record, write):
    write("a", "old"), write("b", "B")
    record('File.read("a"); File.append("log", "1"); File.write("out", "wrong");')
    write("a", "new")
    source = """main() { yield File.read("b"); yield File.read("a");
        File.append("log", "1"); File.write("out", "right"); }"""
    bundle = Bundle(
        Origin(Script(write("job.nox", source)).read(Limits()), HostLoader(None), Limits())
    )
    asked = []
    host = Handlers(None, lambda request: asked.append(request.capability) or Granted(), None)

    with Sandbox(bundle, Settings(Limits())) as sandbox:
        sandbox.record()
        sandbox.answer_from(Matcher([Past.of(Recording.load("run.json"))], goes_on_to_world=True))
        result = drive(sandbox.run({}), host)

    assert (result.yields, asked) == (["B", "old"], ["file.read", "file.write"])
    assert (Path("log").read_text(), Path("out").read_text()) == ("1", "right")
    assert [len(each["decisions"]) for each in result.recording.to_json()["calls"]] == [1] * 4


def test_calls_are_matched_alike_whether_or_not_they_overlap(record, edited, server):
    first, second = server.serve("/a", "A"), server.serve("/b", "B")

    for recorded, changed in [("mapParallel", "map"), ("map", "mapParallel"), ["mapParallel"] * 2]:
        record(f'return ["{first}", "{second}"].{recorded}(Http.get);')
        outcome = edited(f'return ["{second}", "{first}"].{changed}(Http.get);')

        assert outcome["result"] == '["B","A"]'
    assert len(server.received) == 6
