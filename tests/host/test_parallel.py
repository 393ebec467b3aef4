"""`mapParallel`. Calls are shown to overlap by having each wait for the others, not by a clock."""

import asyncio
import json
import threading
from dataclasses import dataclass

import pytest

import nox
from nox.operations.timekeeper import Timekeeper
from tests.support.hosting import Asked
from tests.support.processes import PATIENCE
from tests.support.tiers import observed
from tests.support.tools import write_shop
from tests.support.workers import eventually

WAYS = {
    "run": (False, "none"),
    "run_async in a worker": (True, "process"),
    "run_async": (True, "none"),
    "run in a fresh worker": (False, "fresh"),
}
every_way = pytest.mark.parametrize("world", WAYS, indirect=True)


@dataclass
class Box:
    items: list[int]


class World:
    """A plugin, and what has been done with it."""

    def __init__(self, is_async=False, isolation="none"):
        self.is_async = is_async
        self.options = {"allow_concurrency": True, "isolation": isolation}
        self.begun, self.ended, self.cancelled = [], [], []
        self.most_at_once = 0
        self.cancel = threading.Event()
        self.module = module = nox.Module("P")
        barriers = {}

        @module.function
        async def meet(n: int, parties: int, load: str = "") -> int:
            self.begun.append(n)
            self.most_at_once = max(self.most_at_once, len(self.begun) - len(self.ended))
            await barriers.setdefault(parties, asyncio.Barrier(parties)).wait()
            self.ended.append(n)
            return n * 2

        @module.function(capabilities=["mail.send"])
        async def send(n: int) -> int:
            """The later ones end first, and the negative ones fail."""
            self.begun.append(n)
            await asyncio.sleep(0.002 * (10 - abs(n)))
            self.ended.append(n)
            if n < 0:
                raise ValueError(n)
            return n

        @module.function(capabilities=["mail.send"])
        async def ask(context: nox.AsyncPluginContext, n: int) -> int:
            await asyncio.sleep(0.001 * (5 - n))
            await context.request("mail.send", n=n)
            self.begun.append(n)
            await context.emit(f"sent {n}")
            await context.charge(100)
            return n

        @module.function
        async def hang(cancels: bool) -> None:
            self.begun.append(cancels)
            try:
                if cancels:
                    self.cancel.set()
                await asyncio.sleep(PATIENCE)
            finally:
                self.cancelled.append(cancels)

        @module.function
        async def text(size: int) -> str:
            self.begun.append(size)
            return "x" * size

        @module.method
        async def echo(box: Box) -> Box:
            return box

        @module.function
        async def note(text: str) -> None:
            self.begun.append(text)

    def runtime(self, permissions=None, resources=None, mode="interpreted", **limits):
        return nox.Runtime(
            modules=[self.module],
            **self.options,
            permissions=permissions or Asked(),
            resources=resources,
            mode=mode,
            limits=nox.Limits(**{"max_time": PATIENCE} | limits),
        )

    def run(self, body, permissions=None, **options):
        """A run that ends must replay as it went, with no call made."""
        runtime = self.runtime(permissions, **options)
        result = self._drive(runtime, "run", f"main() {{ {body} }}")
        if result.recording and not result.is_deferred:
            other = World(self.is_async, self.options["isolation"])
            again = other.resume(result, Asked(nox.Denied()), mode="compiled")
            expected = observed(result) | {"yields": []}
            assert observed(again) == expected
            assert other.begun == []
        return result

    def resume(self, result, permissions, mode="interpreted"):
        runtime = nox.Runtime(
            modules=[self.module], permissions=permissions, mode=mode, **self.options
        )
        stored = json.loads(json.dumps(result.recording.to_json()))
        return self._drive(runtime, "resume", nox.Recording(stored), cancel=None)

    def _drive(self, runtime, method, subject, **options):
        options = {"record": True, "cancel": self.cancel} | options
        if self.is_async:
            return asyncio.run(getattr(runtime, f"{method}_async")(subject, **options))
        return getattr(runtime, method)(subject, **options)


@pytest.fixture(params=list(WAYS)[:2])
def world(request, _warm_nursery):
    return World(*WAYS[request.param])


def numbers(count):
    return str(list(range(count)))


@pytest.mark.parametrize(("limit", "most"), [("", 8), (", 1", 1), (", 1000", 64)])
def test_as_many_overlap_as_the_limit_says_and_share_one_loop(world, limit, most):
    count = 2 * most

    result = world.run(f"return {numbers(count)}.mapParallel(n => P.meet(n, {most}){limit});")

    assert result.data == [n * 2 for n in range(count)]
    assert (world.most_at_once, result.usage.host_calls) == (most, count)


@pytest.mark.parametrize("function", ["send", "ask"])
def test_arguments_and_permissions_go_in_order_and_so_do_results(world, function):
    asked = Asked()

    result = world.run(
        f"int next = 0; return [7, 7, 7, 7, 7].mapParallel(_ => P.{function}(next++));", asked
    )

    assert result.data == [each.details["n"] for each in asked] == [0, 1, 2, 3, 4]


@every_way
def test_the_first_failure_by_position_is_raised_once_all_have_ended(world):
    body = "try { [0, -1, -9, 3, 4].mapParallel(P.send, 3); } catch (e) { return e; }"

    assert world.run(body).value == "`P.send` failed with ValueError: -1"
    assert sorted(world.ended) == [-9, -1, 0, 3, 4]


def test_a_denial_is_one_calls_failure(world):
    asked = Asked(lambda request: nox.Denied() if request.details["n"] == 1 else nox.Granted())

    result = world.run("[0, 1, -2].mapParallel(P.send);", asked)

    assert (result.error.type, result.error.details["resource"]) == ("SecurityError", "mail:send")
    assert world.begun == [0, -2]


def test_an_error_in_the_arguments_comes_before_any_call(world):
    assert world.run("[1, 0].mapParallel(n => P.send(1 / n));").error.type == "DivisionByZeroError"
    assert "1 or more, not 0" in world.run("[1].mapParallel(P.send, 0);").error.message
    assert world.begun == []


def test_a_null_argument_fails_its_own_call(world):
    result = world.run('string[] all = ["a", null, "b"]; all.mapParallel(P.note);')

    assert result.error.message == "Cannot pass null as `text` to `P.note`."
    assert world.begun == ["a", "b"]


def test_each_call_gets_its_arguments_as_they_were(world):
    source = """
        P.Box grown(P.Box box, int n) { box.items.push(n); return box; }
        main() {
            P.Box box = { items: [] };
            return [5, 6].mapParallel((n, i) => grown(box, n + i).echo()).map(each => each.items);
        }"""

    assert world.runtime(mode="compiled").run(source).data == [[5], [5, 7]]


def test_shapes_of_array_and_result(world):
    body = """
        int[] none = [];
        json[] loose = Json.parse("[1]").mapParallel(n => (P.send(n as int)));
        return [none.mapParallel(P.send), ["a"].mapParallel(P.note), loose] as json;"""

    assert world.run(body).data == [[], [None], [1]]


def test_too_many_calls_trip_before_any_is_made(world):
    body = "return [1, 2, 3].mapParallel(P.send);"

    assert world.run(body, max_host_calls=2).error.details["limit"] == "max_host_calls"
    assert world.begun == []
    assert world.run(body, max_host_calls=2, resources=Asked(nox.Extended(3))).data == [1, 2, 3]


def test_results_count_as_memory_together_and_stop_further_calls(world):
    body = f"return {numbers(100)}.mapParallel(_ => P.text(100000), 4).length();"

    assert world.run(body, max_memory="1MB").error.details["limit"] == "max_memory"
    assert len(world.begun) < 20
    assert world.run(body, max_memory="1MB", resources=Asked(nox.Extended("30MB"))).data == 100


def test_arguments_count_while_their_calls_are_under_way(world):
    calls = f"{numbers(8)}.mapParallel(n => P.meet(n, LIMIT, text), LIMIT);"
    body = f'var text = "x".repeat(200000); {calls}'

    assert world.run(body.replace("LIMIT", "8"), max_memory="1MB").error.type == "MemoryLimitError"
    assert world.run(body.replace("LIMIT", "2"), max_memory="1MB").ok


@every_way
def test_time_and_a_cancel_end_the_calls_under_way(world, monkeypatch):
    timed = "try { [false, false].mapParallel(P.hang); } catch (TimeoutError e) { return 1; }"
    check = Timekeeper.check_interrupted

    def use_up_time_once_both_have_begun(clock):
        if len(world.begun) == 2:
            monkeypatch.setattr(Timekeeper, "check_interrupted", check)
            clock.wall.set(PATIENCE + 1)
        check(clock)

    monkeypatch.setattr(Timekeeper, "check_interrupted", use_up_time_once_both_have_begun)
    monkeypatch.setattr("nox.workers.lease._GRACE", PATIENCE)  # A busy machine's worker is slow.

    assert world.run(timed).tripped == "TimeoutError"
    assert world.run("[false, true].mapParallel(P.hang);").error.is_cancelled
    eventually(lambda: len(world.cancelled) == 4)


@pytest.mark.parametrize("function", ["send", "ask"])
@pytest.mark.parametrize("put_off", [[0, 1], [2, 4]], ids=str)
def test_deferring_never_repeats_a_call(world, function, put_off):
    waiting = set(put_off)
    asked = Asked(lambda it: nox.Deferred() if it.details["n"] in waiting else nox.Granted())

    result = world.run(f"return {numbers(5)}.mapParallel(P.{function}, 3);", asked)
    outputs = result.yields
    for number in put_off:
        assert (result.request.details["n"], sorted(world.begun)) == (number, [*range(number)])
        waiting.remove(number)
        result = world.resume(result, asked)
        outputs += result.yields

    assert result.data == sorted(world.begun) == [0, 1, 2, 3, 4]
    assert [each.details["n"] for each in asked] == sorted([*range(5), *put_off])
    assert len(outputs) == (5 if function == "ask" else 0)
    assert result.usage.host_calls == 5


@pytest.mark.parametrize("method", ["mapParallel", "map"])
def test_a_call_that_spoke_before_it_was_deferred_is_made_again(method):
    world = World()

    @world.module.function(capabilities=["mail.send"])
    async def announce(context: nox.AsyncPluginContext, n: int) -> int:
        await context.emit("about to")
        await context.request("mail.send")
        return n

    waiting = world.run(f"return [7].{method}(P.announce);", Asked(nox.Deferred()))
    result = world.resume(waiting, Asked())

    assert (waiting.yields, result.yields, result.data) == (["about to"], ["about to"], [7])


@every_way
def test_a_failure_outlasts_a_deferral(world):
    asked = Asked(lambda it: nox.Deferred() if it.details["n"] == 2 else nox.Granted())

    result = world.resume(world.run("[-1, 2].mapParallel(P.send);", asked), Asked())

    assert (result.error.message, world.ended) == ("`P.send` failed with ValueError: -1", [-1, 2])


@every_way
def test_requests_overlap_and_a_status_takes_its_turn_among_failures(world, server):
    barrier = threading.Barrier(4, timeout=PATIENCE)
    server.routes["/meet"] = lambda it: (barrier.wait(), it.reply(it.path.partition("?")[2]))
    meet, missing = server.url("/meet"), server.url("/missing")

    met = world.run(f"return {numbers(4)}.mapParallel(n => Http.getJson(`{meet}?${{n}}`));")
    failed = world.run(f'["{missing}", "ftp://x"].mapParallel(Http.get);')

    assert met.data == [0, 1, 2, 3]
    assert failed.error.details["status"] == 404


@pytest.mark.parametrize(
    ("limit", "call"),
    [({"max_network": 300_000}, "get"), ({"max_memory": "2MB"}, "getJson")],
    ids=["bytes", "parsed"],
)
def test_replies_count_together(world, server, limit, call):
    url = server.serve("/", json.dumps([0] * 20_000))
    body = f'return COUNT.mapParallel(_ => Http.{call}("{url}")).length();'

    assert world.run(body.replace("COUNT", numbers(1)), **limit).ok
    assert world.run(body.replace("COUNT", numbers(8)), **limit).error.details["limit"] in limit


def test_a_request_that_is_deferred_after_a_redirect_goes_on_from_there(world, server):
    moved = server.serve("/old", status=307, headers={"location": server.serve("/new", "new")})
    other = server.serve("/other", "other")
    body = f'return ["{moved}", "{other}"].mapParallel(url => Http.post(url, ""));'
    asked = Asked(lambda it: nox.Deferred() if it.redirected_from else nox.Granted())

    result = world.resume(world.run(body, asked), Asked())

    assert result.data == ["new", "other"]
    assert sorted(each.path for each in server.received) == ["/new", "/old", "/other"]


def test_a_deferral_is_a_denial_if_the_calls_under_way_overfill_the_recording(server):
    large = server.serve("/large", "x" * 400_000)
    asked = Asked(lambda it: nox.Granted() if it.url == large else nox.Deferred())
    runtime = nox.Runtime(permissions=asked, limits=nox.Limits(max_memory="1MB"))

    result = runtime.run(f'main() {{ ["{large}", "{server.url()}"].mapParallel(Http.get); }}')

    assert "cannot be deferred" in result.error.message
    assert len(server.received) == 1


def test_tools_of_a_real_server_overlap_and_need_no_flag(folder):
    calls = write_shop(folder)
    stop = threading.Event()
    source = "main() { [1, 60000, 60001, 60002].mapParallel(ms => Shop.wait({ ms: ms }), 3); }"

    def stop_once_all_have_begun():
        eventually(lambda: len(calls()) == 4)
        stop.set()

    with nox.Runtime(tools="mcp.json", permissions=Asked()) as runtime:
        threading.Thread(target=stop_once_all_have_begun, daemon=True).start()
        result = runtime.run(source, cancel=stop, limits=nox.Limits(max_time=PATIENCE))

    assert result.error.is_cancelled


def test_it_has_the_effect_concurrency():
    source = "main(string[] urls) { return urls.mapParallel(Http.get); }"

    program = nox.Runtime().compile(source)
    refused = nox.Runtime(forbidden_effects=["concurrency"]).run(source, {"urls": []})

    assert {"concurrency", "network"} <= program.effects
    assert "`concurrency`, which this host forbids" in refused.error.message


def test_in_a_session(world):
    session = world.runtime().session()

    assert not session.evaluate("var lost = [1, -1].mapParallel(P.send);").ok
    assert session.evaluate("var kept = [1, 2].mapParallel(n => P.meet(n, 2));").ok
    assert session.evaluate("kept.mapParallel(P.send).sum()").data == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda entry: entry["parts"][0].update(position=2), "makes other calls"),
        (lambda entry: entry["parts"][0].update(position=1), "makes other calls"),
        (lambda entry: entry["parts"][0].update(asked=1), "makes other calls"),
        (lambda entry: entry["parts"][0].update(json='"1"'), "never gives that answer"),
        (lambda entry: entry["parts"].pop(), "after the last recorded call"),
        (lambda entry: (entry.pop("parts"), entry.update(json="[1,2]")), "never gives"),
        (lambda entry: entry["parts"][0].update(position="0"), "damaged, at"),
    ],
)
def test_a_recording_that_was_edited_is_refused(change, message):
    runtime = World().runtime()
    result = runtime.run("main() { return [8, 9].mapParallel(P.send); }", record=True)
    document = result.recording.to_json()
    assert document["format"] == 2
    change(document["calls"][0])

    with pytest.raises(nox.RecordingError, match=message):
        runtime.resume(nox.Recording(document))


@pytest.mark.parametrize(
    ("lambda_", "cause"),
    [
        ("u => { return Http.get(u); }", "this is a block"),
        ("u => Http.getJson(u) as string", "this is not a call"),
        ('u => u == "" ? u : Http.get(u)', "this is not a call"),
        ("u => []", "this is not a call"),
        ("File.read", "`read` is none of those"),
        ("u => [u].mapParallel(Http.get)", "`mapParallel` is none of those"),
        ("own", "`own` is the script's own"),
        ("u => Q.plain()", "`Q.plain` is not async"),
    ],
)
def test_any_other_lambda_is_one_error(lambda_, cause):
    def plain() -> None: ...

    module = nox.Module("Q")
    module.function(plain, blocking=True)
    source = f'string own(string u) {{ return u; }} main() {{ [""].mapParallel({lambda_}); }}'

    with pytest.raises(nox.CompileError) as failure:
        nox.Runtime(modules=[module]).compile(source)

    [error] = (each for each in failure.value.diagnostics if each.severity == "error")
    assert error.message.endswith(f"or to an async plugin, but {cause}.")
