import asyncio

import pytest

import nox

pytestmark = [pytest.mark.asyncio, pytest.mark.usefixtures("each_isolation")]

SPIN = "main() { yield 0; while (true) {} }"
ENDLESS = nox.Limits(max_instructions=0)


async def test_a_short_script_finishes_beside_spinning_ones_which_can_be_cancelled():
    runtime, started = nox.Runtime(limits=ENDLESS, max_sandboxes=4), asyncio.Queue()
    spinning = [asyncio.create_task(runtime.run_async(SPIN, on_yield=started.put)) for _ in "abc"]
    for _ in spinning:
        await started.get()
    assert (await runtime.run_async("main() { return 7; }")).data == 7
    for task in spinning:
        task.cancel()
    outcomes = await asyncio.gather(*spinning, return_exceptions=True)
    assert {type(each) for each in outcomes} == {asyncio.CancelledError}
    results = await asyncio.gather(*(runtime.run_async("main() { yield 1; }") for _ in "abcd"))
    assert all(each.ok for each in results)


async def test_a_slow_reader_holds_the_script_back():
    queue, steps = asyncio.Queue(maxsize=1), []
    probe = nox.Module("Probe")

    @probe.function
    def step() -> None:
        steps.append(1)

    source = "main() { for (int i = 0; i < 50; i++) { Probe.step(); yield i; } }"
    run = asyncio.create_task(nox.Runtime(modules=[probe]).run_async(source, on_yield=queue.put))
    for number in range(50):
        for _ in range(20):
            await asyncio.sleep(0)
        assert len(steps) <= number + 2
        assert await queue.get() == str(number)
    assert (await run).ok


async def test_many_wait_on_the_host_at_once_and_each_gets_its_own_answer():
    count, waiting, everyone = 300, [], asyncio.Event()

    async def decide(request):
        waiting.append(request)
        if len(waiting) == count:
            everyone.set()
        await everyone.wait()
        return nox.Denied(f"not {request.name}")

    runtime = nox.Runtime(permissions=decide)
    program = runtime.compile("main(int n) { try { Env.get(`V${n}`); } catch (e) { return e; } }")
    results = await asyncio.gather(*(runtime.run_async(program, {"n": n}) for n in range(count)))
    assert all(each.value.endswith(f"not V{n}.") for n, each in enumerate(results))


async def test_the_time_that_a_host_takes_is_not_the_scripts():
    async def slowly(request):
        await asyncio.sleep(0.6)
        return nox.Extended(10_000)

    limits = nox.Limits(max_time="500ms", max_instructions=10)
    source = "main() { for (int i = 0; i < 99; i++) {} }"
    assert (await nox.Runtime(limits=limits, resources=slowly).run_async(source)).ok


async def test_files_and_sleeps_do_not_block_the_loop(write):
    write("a.txt", "A")
    runtime = nox.Runtime(permissions=lambda _: nox.Granted())
    sleeper = asyncio.create_task(runtime.run_async("main() { Date.sleep(50000); }"))
    assert (await runtime.run_async('main() { return File.read("a.txt"); }')).value == "A"
    timed = await runtime.run_async(
        "main() { Date.sleep(50000); }", limits=nox.Limits(max_time=0.05)
    )
    assert (timed.error.type, sleeper.done()) == ("TimeoutError", False)
    sleeper.cancel()
    await asyncio.gather(sleeper, return_exceptions=True)


async def test_the_largest_is_ended_when_all_hold_too_much_even_while_it_waits():
    holding, release = asyncio.Queue(), asyncio.Event()

    async def wait(text):
        holding.put_nowait(text)
        await release.wait()

    runtime = nox.Runtime(max_total_memory="10MB")
    source = 'main(int size) { string s = "x".repeat(size); yield 0; return s.length(); }'
    runs = []
    for size in (1_000_000, 6_000_000, 4_000_000):
        runs.append(asyncio.create_task(runtime.run_async(source, {"size": size}, on_yield=wait)))
        await holding.get()
    assert (await asyncio.wait_for(runs[1], 60)).error.details["limit"] == "max_total_memory"
    release.set()
    assert [(await runs[n]).data for n in (0, 2)] == [1_000_000, 4_000_000]


async def test_a_handler_that_raises_denies():
    async def broken(request):
        raise RuntimeError("a secret")

    error = (await nox.Runtime(permissions=broken).run_async('main() { Env.get("A"); }')).error
    assert (error.type, "secret" in error.message) == ("SecurityError", False)


async def test_a_deferred_run_resumes_on_the_loop():
    source = 'main() { yield 1; Env.get("A"); yield 2; }'
    first = await nox.Runtime(permissions=lambda _: nox.Deferred()).run_async(source)
    second = await nox.Runtime(permissions=lambda _: nox.Granted()).resume_async(first.recording)
    assert (first.yields, second.yields, second.ok) == (["1"], ["2"], True)
