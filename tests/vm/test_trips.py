"""What happens once a guard has tripped, or the host has cancelled."""

import threading

import pytest

import nox
from tests.support import hosting
from tests.support.hosting import Asked

pytestmark = pytest.mark.usefixtures("each_isolation")

DIVE = "int dive(int n) { return n == 0 ? 0 : dive(n - 1) + 1; }"
SPIN = "while (true) {}"


@pytest.fixture(params=["interpreted", "compiled"])
def run(request):
    return lambda body, *more, **options: hosting.run(body, *more, mode=request.param, **options)


def guarded(risk, error, handler):
    return f"{DIVE} main() {{ try {{ {risk} }} catch ({error} e) {{ {handler} }} yield `after`; }}"


def failing(request):
    raise RuntimeError


@pytest.mark.parametrize(
    "answer",
    [*map(nox.Extended, [100, 99, 0, -1, "lots", float("nan")]), nox.Granted(), True, 200, failing],
)
def test_anything_but_a_higher_limit_is_a_denial(answer, run):
    asked = Asked(answer)

    result = run(SPIN, resources=asked, max_instructions=100)

    assert (result.error.type, result.usage.instructions, len(asked)) == (
        "QuotaExceededError",
        100,
        1,
    )


@pytest.mark.parametrize("clause", ["e", "Error e", "TimeoutError e", "SecurityError e"])
def test_only_a_catch_naming_the_type_catches_it(clause, run):
    result = run(f"try {{ {SPIN} }} catch ({clause}) {{ yield 1; }}", max_instructions=100)

    assert (result.error.type, result.yields) == ("QuotaExceededError", [])


@pytest.mark.parametrize("leaving", ["", "break;", "continue;", "return 5;"])
def test_however_the_handler_is_left_the_run_ends_there(leaving, run):
    source = f"""int work() {{
        while (true) {{ try {{ {SPIN} }} catch (QuotaExceededError e) {{ yield 1; {leaving} }} }}
        return 0;
    }}
    main() {{ work(); yield 2; return 3; }}"""

    result = run(source, max_instructions=100)

    assert (result.ok, result.tripped) == (True, "QuotaExceededError")
    assert (result.yields, result.value) == (["1"], None)


def test_a_return_in_mains_handler_is_the_result(run):
    result = run(guarded("dive(-1);", "StackOverflowError", "return 7;"))

    assert (result.data, result.tripped) == (7, "StackOverflowError")


@pytest.mark.parametrize(
    ("handler", "error"), [('throw "again";', "Error"), (SPIN, "QuotaExceededError")]
)
def test_nothing_catches_what_leaves_the_handler(handler, error, run):
    inner = f"try {{ {SPIN} }} catch (QuotaExceededError e) {{ {handler} }}"
    asked = Asked(nox.Denied())

    result = run(
        f"try {{ {inner} }} catch (QuotaExceededError e) {{ yield 1; }} catch (e) {{ yield 2; }}",
        resources=asked,
        max_instructions=100,
    )

    assert (result.error.type, result.yields, len(asked)) == (error, [], 1)


def test_a_second_guard_is_not_caught_even_inside_the_handler(run):
    handler = "try { dive(-1); } catch (StackOverflowError again) { yield 1; }"

    result = run(guarded(SPIN, "QuotaExceededError", handler), max_instructions=999, max_depth=9)

    assert (result.error.type, result.yields) == ("StackOverflowError", [])


@pytest.mark.parametrize(("limit", "grace"), [(100, 100), (50_000, 10_000)])
def test_the_grace_in_instructions(limit, grace, run):
    result = run(guarded(SPIN, "QuotaExceededError", SPIN), max_instructions=limit)

    assert result.usage.instructions == limit + grace


@pytest.mark.parametrize(("limit", "grace"), [(10, 10), (500, 100)])
def test_the_grace_in_frames(limit, grace, run):
    result = run(guarded("dive(-1);", "StackOverflowError", "dive(-1);"), max_depth=limit)

    assert result.usage.max_depth == limit + grace


@pytest.mark.parametrize(("limit", "grace"), [(100, 100), (4 << 20, 1 << 20)])
def test_the_grace_in_bytes(limit, grace, run):
    def building(size):
        source = guarded('"x".repeat(9000000);', "MemoryLimitError", f'"x".repeat({size});')
        return run(source, max_object_size=limit)

    assert building(limit + grace).tripped == "MemoryLimitError"
    assert building(limit + grace + 1).error.type == "MemoryLimitError"


def test_the_grace_in_time(run):
    def sleeping(milliseconds):
        handler = f"Date.sleep({milliseconds}); return 1;"
        return run(guarded("Date.sleep(60000);", "TimeoutError", handler), max_time="400ms")

    assert sleeping(1).tripped == "TimeoutError"
    assert sleeping(900).error.type == "TimeoutError"


@pytest.mark.parametrize(
    "text", ["QuotaExceededError", "TimeoutError: Time limit exceeded: 1m.", "CancelledError"]
)
def test_a_script_cannot_pass_off_its_own_error_as_a_guards(text, run):
    result = run(f'try {{ throw "{text}"; }} catch (QuotaExceededError e) {{ yield 1; }}')

    error = result.error
    assert (error.type, result.tripped, result.yields) == ("Error", None, [])
    assert (error.is_resource_exhausted, error.is_cancelled) == (False, False)


@pytest.mark.parametrize("mode", ["interpreted", "compiled"])
@pytest.mark.parametrize("wait", [SPIN, "Date.sleep(1000000);", "Http.get(url);"])
def test_a_cancel_from_another_thread_is_never_caught(wait, mode, server):
    server.routes["/"] = lambda handler: server.closing.wait()
    source = f"main(string url) {{ try {{ yield 1; {wait} }} catch (e) {{ yield 2; }} }}"
    runtime = nox.Runtime(mode=mode, permissions=Asked(), limits=nox.Limits(max_instructions=0))
    cancel = threading.Event()
    timer = threading.Timer(0.1, cancel.set)

    result = runtime.run(
        source, {"url": server.url()}, cancel=cancel, on_yield=lambda text: timer.start()
    )

    assert (result.error.type, result.error.is_cancelled) == ("CancelledError", True)
    assert result.yields == ["1"]
