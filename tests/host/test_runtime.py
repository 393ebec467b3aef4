import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import nox

GREETER = """@tool:name "greet"
@tool:description "Says hello."
type Person { string name; double[] scores; }
main(
    // Whom to greet.
    Person who,
    int times = 2,
) {
    for (int i = 0; i < times; i++) { yield `Hello, ${who.name}`; }
    who.scores.push(1);
    if (times > 9) { File.delete("x"); }
    return who;
}"""


def test_values_are_copied_both_ways():
    who, heard = {"name": "Ada", "scores": [2]}, []
    result = nox.Runtime().run(GREETER, {"who": who}, on_yield=heard.append)
    assert result.data == {"name": "Ada", "scores": [2.0, 1.0]}
    assert result.value == '{"name":"Ada","scores":[2.0,1.0]}'
    assert (who["scores"], heard, result.yields) == ([2], ["Hello, Ada"] * 2, heard)


def test_a_program_describes_itself_and_survives_pickling():
    program = pickle.loads(pickle.dumps(nox.Runtime().compile(GREETER)))
    assert (program.headers.name, program.headers.description) == ("greet", "Says hello.")
    assert program.capabilities == {"file.delete"}
    assert program.schema["required"] == ["who"]
    assert program.schema["properties"]["who"]["description"] == "Whom to greet."
    assert program.schema["properties"]["times"] == {"type": "integer", "default": 2}
    assert nox.Runtime().run(program, {"who": {"name": "", "scores": []}}).ok


def test_every_failure_of_a_script_is_in_the_result(folder):
    runtime = nox.Runtime()
    for program, kind in [
        ("main() { yield x; }", "CompilationError"),
        (Path("missing.nox"), "CompilationError"),
        ("int f() { return 1; }", "CompilationError"),
        ("main(int n) {}", "TypeError"),
        ("main() { while (true) {} }", "QuotaExceededError"),
    ]:
        error = runtime.run(program).error
        assert (error.type, error.is_resource_exhausted) == (kind, kind.startswith("Quota"))
    with pytest.raises(nox.CompileError, match="no variable `x`"):
        runtime.compile("main() { yield x; }")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({"name": 1, "scores": []}, "`name` is an int"),
        ({"name": ""}, "`scores` is missing"),
        ({"name": "", "scores": [True]}, "boolean"),
        ({"name": "", "scores": {1}}, "`set`"),
        ({"name": "", "scores": [2**64]}, "64 bits"),
        ({1: 2}, "key"),
    ],
)
def test_a_wrong_argument_is_named(value, cause, each_isolation):
    message = nox.Runtime().run(GREETER, {"who": value}).error.message
    assert "`who`" in message
    assert cause in message


@pytest.mark.parametrize(
    "wrong",
    [
        *({name: 5} for name in ("limits", "permissions", "resources", "modules", "mode")),
        *({name: 5} for name in ("cache_dir", "audit_log")),
        *(
            {name: "x"}
            for name in ("seed", "max_sandboxes", "max_total_memory", "forbidden_effects")
        ),
    ],
    ids=str,
)
def test_a_wrong_setting_is_named(wrong):
    with pytest.raises((TypeError, ValueError), match=f"`{next(iter(wrong))}`"):
        nox.Runtime(**wrong)


@pytest.mark.parametrize("name", ["program", "args", "on_yield", "cancel", "context", "colour"])
def test_a_wrong_option_of_a_run_is_named(name):
    with pytest.raises(TypeError, match=f"`{name}`"):
        nox.Runtime().run(**{"program": "main() {}", name: 5})


def test_a_context_is_the_one_channel():
    class Host:
        def __init__(self):
            self.heard = []

        def on_yield(self, text):
            self.heard.append(text)

        def on_result(self, result):
            self.heard.append(result.error.type)

        def request_permission(self, request):
            self.heard.append(request.capability)
            return nox.Granted()

        def request_resource(self, request):
            self.heard.append(request.kind)
            return nox.Denied()

    host = Host()
    nox.Runtime().run('main() { yield 1; Env.get("A"); while (true) {} }', context=host)
    assert host.heard == ["1", "env.read", "max_instructions", "QuotaExceededError"]


def test_a_failing_yield_handler_is_the_hosts_own_and_leaves_the_runtime_working():
    runtime = nox.Runtime(max_sandboxes=1)
    with pytest.raises(ZeroDivisionError):
        runtime.run("main() { yield 1; }", on_yield=lambda _: 1 / 0)
    assert runtime.run("main() { return 2; }").data == 2


@pytest.mark.parametrize("mode", ["interpreted", "compiled", "auto"])
def test_threads_share_a_runtime_and_a_program(mode):
    runtime = nox.Runtime(mode=mode, max_total_memory="1GB")
    program = runtime.compile(
        "int sum = 0; main(int n) { for (int i = 0; i < n; i++) { sum += i; } return sum; }"
    )
    counts = range(5_000, 5_040)
    with ThreadPoolExecutor(8) as threads:
        results = runtime.map(program, [{"n": n} for n in counts], executor=threads)
        assert [each.data for each in results] == [sum(range(n)) for n in counts]


def test_a_full_runtime_refuses_at_once():
    runtime, inner = nox.Runtime(max_sandboxes=1), []
    runtime.run("main() { yield 1; }", on_yield=lambda _: inner.append(runtime.run("main() {}")))
    assert inner[0].error.details["limit"] == "max_sandboxes"
    assert runtime.run("main() {}").ok


def test_an_async_handler_works_for_a_blocking_run_and_leaves_no_thread():
    async def decide(request):
        return nox.Granted()

    before = threading.active_count()
    assert nox.Runtime(permissions=decide).run('main() { return Env.get("NOX_UNSET"); }').ok
    assert threading.active_count() <= before


def doubled(times):
    value = [1]
    for _ in range(times):
        value = [value, value]
    return value


def test_a_value_that_is_small_only_because_it_is_shared_is_held_to_the_limit():
    plugin = nox.Module("P")

    @plugin.function
    def tree() -> list:
        return doubled(60)

    runtime = nox.Runtime(limits=nox.Limits(max_memory="1MB"), modules=[plugin])
    source = "main(json d) { d[0].push(2); return d; }"

    assert runtime.run(source, {"d": doubled(60)}).error.type == "MemoryLimitError"
    assert runtime.session().evaluate(source, {"d": doubled(60)}).error.type == "MemoryLimitError"
    assert runtime.run("main() { P.tree(); }").error.type == "MemoryLimitError"
    assert runtime.run(source.replace("json", "int[][]"), {"d": doubled(1)}).data == [[1, 2], [1]]


def test_copying_the_arguments_is_under_the_clock():
    runtime = nox.Runtime(limits=nox.Limits(max_memory=0, max_time="50ms"))

    assert runtime.run("main(json d) {}", {"d": doubled(60)}).error.type == "TimeoutError"


def test_a_whole_double_will_do_for_an_int_if_it_is_exact():
    def given(number):
        source = "type P { int[] all; } main(int n, P p) { return [n, p.all[0]]; }"
        result = nox.Runtime().run(source, {"n": number, "p": {"all": [number]}})
        return result.value or result.error.type

    assert list(map(given, [3.0, 3.5, 2.0**53, float("nan")])) == ["[3,3]", *["TypeError"] * 3]
