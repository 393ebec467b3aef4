import json
import re
from pathlib import Path

import pytest

from tests.support.processes import run_process

ROW = r"(?m)^ +(\d+) +[\d.]+% +([\d.]+) +[\d.]+% +(\S+)"
SOURCE = """\
int busy(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) {
        total += i * i * i;
    }
    return total;
}
main(int n = 100) {
    return busy(n);
}
"""


def rows(text):
    return [(name, int(count)) for count, _, name in re.findall(ROW, text.replace(",", ""))]


def milliseconds(text):
    return {name: float(time) for _, time, name in re.findall(ROW, text.replace(",", ""))}


def test_both_tables_add_up_to_the_run_with_the_costliest_first(cli, write):
    outcome = cli("run", "--profile", "--json", write("job.nox", SOURCE))
    functions, lines = map(rows, outcome.err.strip().split("\n\n"))
    assert [name for name, _ in functions] == ["busy", "main"]
    assert dict(lines)["job.nox:4"] == 300
    total = outcome.json["usage"]["instructions"]
    assert sum(dict(functions).values()) == sum(dict(lines).values()) == total


def test_it_shows_where_a_budget_went_that_ran_out(cli, write):
    outcome = cli("run", "--profile", write("job.nox", SOURCE), "--n", 10**9)
    assert outcome.code == 1
    assert rows(outcome.err)[:2] == [("busy", 499_998), ("main", 2)]


def test_a_lambda_is_counted_on_its_own_lines(cli, write):
    source = "main() {\n    return [1, 2, 3, 4].sum(x => {\n        return x * x * x;\n    });\n}"
    lines = rows(cli("run", "--profile", write("job.nox", source)).err.split("\n\n")[1])
    assert dict(lines)["job.nox:3"] == 8


@pytest.mark.parametrize("isolation", ["process", "none"])
def test_a_wait_goes_to_its_call_its_line_and_its_function(write, isolation):
    source = "void nap() {\n    Date.sleep(150);\n}\nmain() { nap(); return `a`.upper(); }"
    done = run_process("run", "--profile", "--isolation", isolation, write("job.nox", source))

    times = milliseconds(done.stderr.decode())
    assert times["nap"] >= times["job.nox:2"] >= times["Date.sleep"] >= 149
    assert times["string.upper"] <= times["main"]


def test_a_wait_that_ends_the_run_is_counted(cli, write):
    script = write("job.nox", "main() { Date.sleep(60_000); }")
    outcome = cli("run", "--profile", "--isolation=none", "--max-time=200ms", script)

    assert outcome.code == 1
    assert milliseconds(outcome.err)["Date.sleep"] > 100


def test_a_worker_that_is_out_of_time_still_gives_a_large_profile(cli, write):
    source = """int a(int n) { return n == 0 ? 0 : a(n - 1) + b(n - 1); }
    int b(int n) { return n == 0 ? 0 : a(n - 1) + b(n - 1); }
    main() { return a(40); }"""
    limits = ("--max-time=1s", "--max-instructions=0")

    outcome = cli("run", "--profile", *limits, write("job.nox", source))

    assert "TimeoutError" in outcome.err
    assert {"a", "b", "main"} <= milliseconds(outcome.err).keys()


def test_a_speedscope_file_has_each_chain_of_calls(cli, write):
    source = """int down(int n) { if (n == 0) { throw `a`.upper(); } return down(n - 1); }
    void other() { down(0); }
    main() { try { down(2); } catch (e) { other(); } }"""
    outcome = cli("run", write("job.nox", source), "--speedscope", "out.json", "--json")
    document = json.loads(Path("out.json").read_text())
    names = [each["name"] for each in document["shared"]["frames"]]

    for profile in document["profiles"]:
        stack, chains, moments = [], [], [each["at"] for each in profile["events"]]
        for event in profile["events"]:
            if event["type"] == "O":
                stack.append(names[event["frame"]])
                chains.append(" ".join(stack))
            else:
                assert stack.pop() == names[event["frame"]]
        assert (stack, moments, moments[-1]) == ([], sorted(moments), profile["endValue"])
        assert [each for each in chains if each.endswith("upper")] == [
            "main down down down string.upper",
            "main other down string.upper",
        ]
    assert document["profiles"][1]["endValue"] == outcome.json["usage"]["instructions"]
    assert cli("run", "job.nox", "--speedscope", "job.nox").code == 2
