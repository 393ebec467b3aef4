"""Each limit: just under and just over, extended and denied."""

import threading
import time
from typing import NamedTuple

import pytest

import nox
from nox.analysis import loading
from nox.vm.limits import LIMITS
from tests.support.hosting import Asked, run

QUOTA, STACK, MEMORY = "QuotaExceededError", "StackOverflowError", "MemoryLimitError"
DIVE = "int dive(int n) { return n == 0 ? 0 : dive(n - 1) + 1; } main() { return dive(48); }"
HOARD = 'json kept = []; while (kept.size() < 20) { kept.push("x".repeat(10000)); }'


class Case(NamedTuple):
    source: str
    error: str
    needs: int | range  # A range where the count depends on the compiler, or on an estimate.


CASES = {
    "max_instructions": Case("for (int i = 0; i < 100; i++) {}", QUOTA, range(200, 400)),
    "max_statements": Case("int a = 1; a++; a++; return a;", QUOTA, 4),
    "max_loop_iterations": Case(
        "foreach (int n in [3, 4]) { for (int i = 0; i < n; i++) {} }", QUOTA, 9
    ),
    "max_host_calls": Case('Env.get("A"); File.exists("a"); Http.get(URL);', QUOTA, 3),
    "max_output": Case('yield "éé"; yield 123; return "abc";', QUOTA, 10),
    "max_file_read": Case('File.read("six"); File.read("six");', QUOTA, 12),
    "max_file_write": Case('File.write("a", "éé"); File.append("a", "abc");', QUOTA, 7),
    "max_network": Case('Http.get(URL); Http.post(URL, "abc");', QUOTA, 13),
    "max_depth": Case(DIVE, STACK, 50),
    "max_registers": Case(DIVE, STACK, range(50, 300)),
    "max_object_size": Case('string a = "x".repeat(600); return (a + a).length();', MEMORY, 1200),
    "max_collection_size": Case("int[] a = [1, 2]; a.push(3); return a;", MEMORY, 3),
    "max_memory": Case(HOARD, MEMORY, range(200_000, 210_000)),
    "max_allocated": Case(
        'for (int i = 0; i < 20; i++) { "x".repeat(10000); }', MEMORY, range(200_000, 210_000)
    ),
}
CLOCKS = ["max_time", "max_cpu_time"]
SOURCE_LIMITS = ["max_ast_depth", "max_source_size"]


@pytest.fixture(params=["interpreted", "compiled"])
def mode(request):
    return request.param


@pytest.fixture
def attempt(kind, mode, write, server):
    write("six", "ééé")
    source = CASES[kind].source.replace("URL", f'"{server.serve("/", "reply")}"')
    return lambda limit, resources=None: run(
        source, Asked(), resources=resources, mode=mode, **{kind: limit}
    )


@pytest.fixture
def least(kind, attempt):
    """The lowest limit under which the case runs."""
    needs = CASES[kind].needs
    if isinstance(needs, int):
        return needs
    low, high = needs.start, needs.stop
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if attempt(middle).ok else (middle, high)
    return high


def test_every_limit_has_a_case():
    assert sorted([*CASES, *CLOCKS, *SOURCE_LIMITS]) == sorted(LIMITS)


@pytest.mark.parametrize("kind", CASES)
class TestEachCountedLimit:
    def test_just_enough_and_one_too_few(self, kind, attempt, least):
        error = attempt(least - 1).error

        assert (error.type, error.details["limit"]) == (CASES[kind].error, kind)
        assert error.is_resource_exhausted
        assert attempt(least).ok

    def test_extended_it_goes_on_exactly_where_it_was(self, kind, attempt, least):
        asked = Asked(lambda request: nox.Extended(least * 2))

        extended, free = attempt(least - 1, asked), attempt(0)

        [request] = asked
        assert (request.kind, request.limit) == (kind, least - 1)
        assert request.used >= request.limit
        assert (extended.ok, extended.value, extended.yields) == (True, free.value, free.yields)
        assert extended.usage.instructions == free.usage.instructions

    def test_denied(self, kind, attempt, least):
        error = attempt(least - 1, Asked(nox.Denied("over budget"))).error

        assert error.type == CASES[kind].error
        assert error.details["reason"] == "over budget"


def test_an_extension_repeats_no_side_effect(folder, server):
    url = server.serve("/", "a long reply")
    body = f'File.append("a", "12345"); return Http.post("{url}", "12345") + File.read("a");'
    limits = dict.fromkeys(["max_file_write", "max_file_read", "max_network", "max_host_calls"], 1)
    by_one = Asked(lambda request: nox.Extended(request.limit + 1))

    result = run(body, Asked(), resources=by_one, **limits)

    assert (result.value, len(server.received)) == ("a long reply12345", 1)


@pytest.mark.parametrize("kind", CLOCKS)
class TestEachClock:
    def test_under_and_over(self, kind, mode):
        assert run("return 1;", mode=mode, **{kind: "1m"}).ok
        result = run("while (true) {}", mode=mode, max_instructions=0, **{kind: "50ms"})
        assert (result.error.type, result.error.details["limit"]) == ("TimeoutError", kind)
        assert result.usage.time_ms >= 49

    def test_extended_and_then_denied(self, kind, mode):
        answers = iter([nox.Extended("1s"), nox.Denied("enough")])
        asked = Asked(lambda request: next(answers))

        result = run(
            "while (true) {}", resources=asked, mode=mode, max_instructions=0, **{kind: "10ms"}
        )

        assert [(each.kind, each.limit) for each in asked] == [(kind, 0.01), (kind, 1)]
        assert all(each.used > each.limit for each in asked)
        assert result.error.details["reason"] == "enough"


def test_waiting_counts_as_time_but_not_as_cpu_time():
    assert run("Date.sleep(300);", max_time="200ms").error.type == "TimeoutError"
    assert run("Date.sleep(300);", max_cpu_time="200ms").ok


def test_another_threads_work_is_not_this_sandboxs_cpu_time():
    done = threading.Event()
    runtime = nox.Runtime(limits=nox.Limits(max_instructions=0))
    busy = threading.Thread(target=lambda: runtime.run("main() { while (true) {} }", cancel=done))
    busy.start()
    try:
        assert run("Date.sleep(400);", max_cpu_time="200ms").ok
    finally:
        done.set()
        busy.join()


def test_a_blocked_call_goes_on_when_time_is_extended(server):
    extended = threading.Event()
    server.routes["/"] = lambda handler: extended.wait() and handler.reply("late")

    def extend(request):
        extended.set()
        return nox.Extended("1m")

    result = run(f'return Http.get("{server.url()}");', Asked(), resources=extend, max_time="100ms")

    assert (result.value, len(server.received)) == ("late", 1)


def test_the_clock_stands_while_the_host_decides():
    def slowly(answer):
        return lambda request: time.sleep(0.6) or answer

    body = 'Env.get("A"); Env.get("A"); Date.sleep(1);'
    limits = {"max_time": "500ms", "max_host_calls": 1}

    assert run(body, slowly(nox.Granted()), resources=slowly(nox.Extended(9)), **limits).ok


def test_nesting_just_under_and_just_over():
    def error(depth, **limits):
        return run(f"return {'(' * depth}1{')' * depth};", **limits).error

    assert error(190) is None
    assert error(201).type == "CompilationError"
    deepest = next(depth for depth in range(20, 0, -1) if not error(depth, max_ast_depth=20))
    assert error(deepest + 1, max_ast_depth=21) is None
    assert error(deepest + 1, max_ast_depth=20).type == "CompilationError"


@pytest.mark.parametrize(
    "body",
    [
        f"return 1{' + 1' * 3000};",
        f'return "a"{".upper()" * 1000};',
        f"int n = 0; if (n == 1) {{}}{' else if (n == 1) {}' * 1000}",
    ],
    ids=["sum", "calls", "else if"],
)
def test_a_chain_is_not_nesting(body):
    assert run(body, max_ast_depth=10).ok


def test_source_size_counts_all_modules_together():
    main, library = 'import "a.nox" as a; main() { a.f(); }', "void f() {} // é"
    size = len((main + library).encode())

    def compile_under(limit):
        runtime = nox.Runtime(limits=nox.Limits(max_source_size=limit))
        return runtime.compile(main, loader=lambda path: library)

    compile_under(size)
    with pytest.raises(nox.CompileError, match="large"):
        compile_under(size - 1)


def test_tokens_count_over_all_modules_together(monkeypatch):
    monkeypatch.setattr(loading, "_TOKENS_ALWAYS_ALLOWED", 100)
    main = 'import "a.nox" as a; import "b.nox" as b; main() {}'  # 15 tokens.

    def errors(comments, limit=400):
        runtime = nox.Runtime(limits=nox.Limits(max_source_size=limit))
        try:
            runtime.compile(main, loader=lambda path: "//\n" * comments * (path == "a.nox"))
        except nox.CompileError as problem:
            return [each.code for each in problem.diagnostics if each.code.startswith("E")]
        return []

    assert errors(85) == errors(86, limit=404) == errors(9000, limit=0) == []
    assert errors(86) == ["E0005"]


def test_one_function_may_have_32768_registers():
    """One more is among the examples of the diagnostics."""
    assert run("".join(f"int v{n} = 1;" for n in range(32_768))).ok


@pytest.mark.parametrize(
    ("name", "written", "amount"),
    [
        ("max_time", "250ms", 0.25),
        ("max_time", "1.5s", 1.5),
        ("max_time", "2m", 120),
        ("max_time", "1h", 3600),
        ("max_cpu_time", "1d", 86_400),
        ("max_time", "7", 7),
        ("max_memory", "7", 7),
        ("max_memory", "7B", 7),
        ("max_memory", "2KB", 2048),
        ("max_output", "1.5 mb", 3 << 19),
        ("max_memory", "1GB", 1 << 30),
        ("max_instructions", "1_000", 1000),
    ],
)
def test_units(name, written, amount):
    assert getattr(nox.Limits(**{name: written}), name) == amount


@pytest.mark.parametrize("name", LIMITS)
def test_a_negative_or_malformed_limit_is_refused_by_name(name):
    for amount in (-1, "-1", "", "ten", "5 furlongs", True, None, float("nan"), float("inf")):
        with pytest.raises(ValueError, match=name):
            nox.Limits(**{name: amount})
