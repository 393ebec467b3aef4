import subprocess
import sys

import pytest

import nox
from nox.vm.native import built
from tests.support.tiers import agreed

COUNT = "main(int n) { int sum = 0; for (int i = 0; i < n; i++) { sum += i; } return sum; }"


def share(result):
    assert result.ok
    return result.usage.compiled_instructions / result.usage.instructions


@pytest.mark.skipif(not built, reason="Nox is pure Python here")
def test_auto_generates_no_code_beside_the_native_loop():
    runtime = nox.Runtime(mode="auto", limits=nox.Limits(max_instructions=0))
    assert share(runtime.run(COUNT, {"n": 1_000_000})) == 0


def test_auto_compiles_only_what_runs_long(without_native_loop):
    runtime = nox.Runtime(mode="auto", limits=nox.Limits(max_instructions=0))
    assert share(runtime.run(COUNT, {"n": 10_000})) == 0
    assert share(runtime.run(COUNT, {"n": 1_000_000})) > 0.9


def test_auto_learns_from_earlier_runs_of_a_program(without_native_loop):
    runtime = nox.Runtime(mode="auto")
    program = runtime.compile(COUNT)
    shares = [share(runtime.run(program, {"n": 5_000})) for _ in range(12)]
    assert shares[0] == 0 < 0.9 < shares[-1]


def test_code_that_keeps_leaving_is_left_to_the_interpreter():
    source = "main() { for (int i = 0; i < 20000; i++) { int square = i * i; yield square; } }"
    assert 0 < share(agreed(source)) < 0.05


def test_the_default_mode_generates_no_code():
    script = f"""if True:
        import sys, nox
        assert nox.Runtime().run({COUNT!r}, {{"n": 100_000}}).ok
        print([name for name in sys.modules if name.startswith("nox.jit")])"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_the_command_line_opts_in_and_reports_it(cli, write, without_native_loop):
    path = write("count.nox", COUNT)
    for flags, is_compiled in (([], True), (["--mode", "interpreted"], False)):
        usage = cli("run", "--json", "--isolation=none", *flags, path, "--n", 100_000).json["usage"]
        assert (usage["compiled_instructions"] > 0) == is_compiled


@pytest.mark.parametrize(
    "body",
    [
        "for (int i = 0; i < 1; i++) {" * 25 + "n++;" + "}" * 25,
        "if (n >= 0) { n++;" * 120 + "}" * 120,
        "if (n < 0) { n--; }" + "else if (n == -1) { n--; }" * 300 + "else { n++; }",
        "n += 1;" * 3_000,
    ],
    ids=["loops", "ifs", "else-ifs", "statements"],
)
def test_a_function_that_python_cannot_hold_stays_interpreted(body):
    source = f"""int awkward() {{ int n = 0; {body} return n; }}
        main() {{ int sum = awkward(); for (int i = 0; i < 5000; i++) {{ sum++; }} return sum; }}"""
    result = agreed(source)
    assert result.ok
    assert 10_000 <= result.usage.compiled_instructions < 15_100


@pytest.mark.parametrize("limit", ["max_statements", "max_loop_iterations"])
def test_counted_statements_and_turns_are_interpreted(limit):
    result = agreed(COUNT, {"n": 1_000}, **{limit: 100})
    assert (result.error.type, result.usage.compiled_instructions) == ("QuotaExceededError", 0)
