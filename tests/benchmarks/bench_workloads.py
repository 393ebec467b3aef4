"""The time of each workload over that of the same algorithm in plain CPython.

Every runner has its limits on, and set far enough not to trip. Each starts from source text and a
new sandbox, so the times of Nox include compiling in both senses; only the process-wide cache of
generated source is warm. The runners take turns, the best of each counts, and all must give the
same result. Lua has no JSON of its own.
"""

import math
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import nox
from nox.engine.execution import MODES
from nox.vm.native import built
from tests.benchmarks.measuring import Figure, fastest

WORKLOADS = sorted(Path(__file__).with_name("workloads").glob("*.nox"))
LIMITS = nox.Limits(max_instructions=10**12)
SECONDS, BYTES = 60, 256 << 20
TARGETS = {"interpreted": 1 if built else 12, "compiled": 2}
ONE_LINE = "main() { return 1 + 2; }"


def figures():
    with ExitStack() as stack:
        runners = {
            "CPython": (".py", _python),
            **{
                mode: (".nox", partial(_nox, nox.Runtime(mode=mode, limits=LIMITS)))
                for mode in MODES
            },
            "pydantic-monty": (".py", partial(_monty, stack.enter_context(_monty_pool()))),
            "Lua 5.4": (".lua", _lua),
            "QuickJS": (".js", _quickjs),
        }
        table = {path.stem: _ratios(path, runners) for path in WORKLOADS}
    names = list(runners)[1:]
    for workload, ratios in table.items():
        for name in filter(ratios.__contains__, names):
            yield Figure(
                f"{workload}: {name}", ratios[name], at_most=4 if name == "compiled" else None
            )
    for name in names:
        mean = _mean([ratios[name] for ratios in table.values() if name in ratios])
        yield Figure(f"Geometric mean: {name}", mean, at_most=TARGETS.get(name))
    overs = [each["auto"] / min(each["interpreted"], each["compiled"]) for each in table.values()]
    yield Figure("auto over the better mode, geometric mean", _mean(overs), at_most=1.15)
    yield Figure("auto over the better mode, on one line", _one_line(runners), at_most=1.15)


def _ratios(path, runners):
    results, tasks = set(), {}
    for name, (suffix, run) in runners.items():
        if path.with_suffix(suffix).exists():
            source = path.with_suffix(suffix).read_text()
            tasks[name] = lambda run=run, source=source: results.add(str(run(source)))
    times = dict(zip(tasks, fastest(*tasks.values(), rounds=3), strict=True))
    assert len(results) == 1, f"{path.stem} has the results {results}"
    return {name: each / times["CPython"] for name, each in times.items()}


def _one_line(runners):
    # In pairs: whatever comes after `compiled` finds the processor's caches cold.
    tasks = {mode: partial(runners[mode][1], ONE_LINE) for mode in MODES}
    pairs = [fastest(tasks["auto"], tasks[mode], rounds=2_000) for mode in TARGETS]
    return max(auto / other for auto, other in pairs)


def _mean(ratios):
    return math.prod(ratios) ** (1 / len(ratios))


def _python(source):
    names = {}
    exec(source, names)
    return names["main"]()


def _nox(runtime, source):
    return runtime.run(source).value


def _monty_pool():
    from pydantic_monty import Monty

    return Monty()


def _monty(pool, source):
    with pool.checkout(limits={"max_feed_duration_secs": SECONDS, "max_memory": BYTES}) as session:
        return session.feed_run(source + "\nmain()")


def _lua(source):
    from lupa.lua54 import LuaRuntime

    lua = LuaRuntime(max_memory=BYTES)
    lua.execute('debug.sethook(function() error("too long") end, "", 2000000000)')
    return lua.execute(source + "\nreturn main()")


def _quickjs(source):
    import quickjs

    context = quickjs.Context()
    context.set_time_limit(SECONDS)
    context.set_memory_limit(BYTES)
    return context.eval(source + "\nString(main())")
