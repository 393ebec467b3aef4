import asyncio
import threading
from dataclasses import dataclass
from typing import Any, TypedDict

import pytest

import nox

pytestmark = pytest.mark.usefixtures("each_isolation")


@dataclass
class Point:
    x: float
    tags: list[str]


class Line(TypedDict):
    start: Point
    label: str | None


def run(source, *functions, is_async=False, **options):
    """Each function is given with its decorator's options."""
    module = nox.Module("P")
    for function, *more in (each if isinstance(each, tuple) else (each,) for each in functions):
        module.function(function, **dict(*more))
    runtime = nox.Runtime(modules=[module], allow_concurrency=True)
    source = f"main() {{ {source} }}"
    return (
        asyncio.run(runtime.run_async(source, **options))
        if is_async
        else runtime.run(source, **options)
    )


both_drivers = pytest.mark.parametrize("is_async", [False, True], ids=["run", "run_async"])


def test_types_come_from_annotations_and_values_are_copies():
    kept = Point(1, ["a"])

    def line(start: Point, label: str | None = None, more: list[int] = [7]) -> Line:  # noqa: B006
        start.tags.append(f"{type(start.x).__name__} {more}")
        return {"start": start, "label": label}

    def stored() -> Point:
        return kept

    source = 'P.Point p = P.stored(); p.tags.push("b"); P.Line l = P.line(p); return [p, l];'
    assert run(source, line, stored).data == [
        {"x": 1.0, "tags": ["a", "b"]},
        {"start": {"x": 1.0, "tags": ["a", "b", "float [7]"]}, "label": None},
    ]
    assert kept.tags == ["a"]
    assert "Expected a P.Point" in run("P.line(1);", line).error.message


def test_a_method_on_a_type():
    module = nox.Module("Text")

    @module.method
    def shout(text: str, marks: int = 1) -> str:
        return text.upper() + "!" * marks

    assert nox.Runtime(modules=[module]).run('main() { return "hi".shout(2); }').value == "HI!!"
    assert nox.Runtime().run('main() { return "hi".shout(2); }').error.type == "CompilationError"


def test_what_a_json_alias_has_spoiled_never_reaches_the_plugin():
    def total(values: list[int]) -> int:
        return sum(values)

    error = run('int[] xs = [1]; json j = xs; j[0] = "a"; P.total(xs);', total).error
    assert (error.type, "`values`" in error.message) == ("TypeError", True)


@pytest.mark.parametrize("returned", ["1", True, 2**70, None, object()])
def test_a_wrong_result_is_an_error_that_names_the_function(returned):
    def count() -> int:
        return returned

    assert "`P.count` must return an int" in run("P.count();", count).error.message


@both_drivers
@pytest.mark.parametrize("problem", [KeyError("gone"), SystemExit(3)])
def test_an_exception_becomes_an_error_that_can_be_caught(problem, is_async):
    def fail() -> None:
        raise problem

    result = run("try { P.fail(); } catch (e) { return e; }", fail, is_async=is_async)
    assert result.value.startswith(f"`P.fail` failed with {type(problem).__name__}")


def test_a_declaration_that_cannot_work_is_refused_by_name():
    def untyped(value) -> int: ...
    def odd(value: set[int]) -> int: ...
    def resultless(value: int): ...
    def starred(*values: int) -> int: ...
    def defaulted(value: int = "one") -> int: ...

    for function in (untyped, odd, starred, defaulted, resultless):
        with pytest.raises(TypeError, match=f"`P.{function.__name__}`"):
            nox.Module("P").function(function)
    with pytest.raises(ValueError, match="`name`"):
        nox.Module("File")


def test_declared_capabilities_are_asked_for_before_the_call():
    calls, asked = [], []

    def send(to: str) -> None:
        calls.append(to)

    def decide(request):
        asked.append((request.category, request.action, dict(request.details)))
        return nox.Granted() if request.details["to"] == "a" else nox.Denied()

    result = run(
        'P.send("a"); P.send("b");', (send, {"capabilities": ["mail.send"]}), permissions=decide
    )
    assert (calls, result.error.type) == (["a"], "SecurityError")
    assert asked == [("mail", "send", {"to": each}) for each in "ab"]


def with_context(kind):
    def work(context: nox.PluginContext, cost: int) -> Any:
        context.emit("working")
        values = context.request("db.query", table="t")
        context.charge(cost)
        return values

    async def async_work(context: nox.AsyncPluginContext, cost: int) -> Any:
        await context.emit("working")
        values = await context.request("db.query", table="t")
        await context.charge(cost)
        return values

    options = {"name": "work", "capabilities": ["db.query"], "blocking": kind == "blocking"}
    return async_work if kind == "async" else work, options


@both_drivers
@pytest.mark.parametrize("kind", ["inline", "blocking", "async"])
def test_the_context_asks_yields_and_charges(kind, is_async):
    work, grant = with_context(kind), lambda _: nox.PluginGrant({"rows": 5})
    result = run("return P.work(1000);", work, permissions=grant, is_async=is_async)
    assert (result.data, result.yields) == ({"rows": 5}, ["working"])
    assert 1_000 < result.usage.instructions < 1_010
    costly = "try { P.work(999999); } catch (e) {}"
    assert (
        run(costly, work, permissions=grant, is_async=is_async).error.type == "QuotaExceededError"
    )
    assert run("P.work(1);", work, is_async=is_async).error.type == "SecurityError"


@both_drivers
def test_a_blocking_or_async_function_does_not_defeat_the_clock(is_async):
    release = threading.Event()

    def stuck() -> None:
        release.wait(60)

    async def asleep() -> None:
        await asyncio.sleep(60)

    for name in ("stuck", "asleep"):
        functions = (stuck, {"blocking": True}), asleep
        result = run(f"P.{name}();", *functions, limits=nox.Limits(max_time=0.1), is_async=is_async)
        assert result.error.type == "TimeoutError"
    release.set()


@both_drivers
def test_other_functions_run_on_the_callers_thread(is_async):
    def thread() -> str:
        return threading.current_thread().name

    assert (
        run("return P.thread();", thread, is_async=is_async).value
        == threading.current_thread().name
    )


def test_async_functions_and_declared_effects_can_be_forbidden():
    module = nox.Module("P")

    @module.function(effects=["network"])
    async def fetch() -> None: ...

    for options, effect in [
        ({}, "concurrency"),
        ({"allow_concurrency": True, "forbidden_effects": ["network"]}, "network"),
    ]:
        error = nox.Runtime(modules=[module], **options).run("main() { P.fetch(); }").error
        assert (error.type, f"`{effect}`" in error.message) == ("CompilationError", True)


def test_a_plugins_calls_and_results_count_against_the_limits():
    def big() -> str:
        return "x" * 2_000_000

    assert (
        run("P.big();", big, limits=nox.Limits(max_memory="1MB")).error.type == "MemoryLimitError"
    )
    many = run("while (true) { P.big(); }", big, limits=nox.Limits(max_host_calls=3))
    assert many.error.details["limit"] == "max_host_calls"


PLUGIN = """import nox
dice = nox.Module("Dice")
@dice.function(capabilities=["dice.roll"])
def roll() -> int: return 4
"""


def test_the_command_line_loads_one(cli, write):
    script, plugin = write("a.nox", "main() { return Dice.roll(); }"), write("dice.py", PLUGIN)
    assert (cli("check", script).code, cli("check", "--plugin", plugin, script).code) == (1, 0)
    assert "--allow-plugin=dice:roll" in cli("run", "--plugin", plugin, script).err
    assert cli("run", "--plugin", plugin, "--allow-plugin=dice:roll", script).out == "4\n"
    for name in ("missing.py", "no_such_module", write("empty.py", ""), write("bad.py", "1 / 0")):
        outcome = cli("run", "--plugin", name, script)
        assert (outcome.code, name in outcome.err) == (2, True)
