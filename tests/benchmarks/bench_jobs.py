"""The time of each job of tests/jobs over that of its Python solution in plain CPython.

A turn starts from source text, and reads the job's files. Nox has a new `Runtime` with a policy
that allows just those, and its default limits, but for the instructions of a job that needs more.
Modules stay imported, but before each turn every cache of Nox's is emptied, and so are Python's
caches of patterns and time zones. pydantic-monty has a new session from a pool that is running, and
is left out of the jobs that it cannot run. The runners take turns, the best of each counts, and
every result is checked.
"""

import gc
import json
import math
import re
import sys
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from zoneinfo import ZoneInfo

import nox
from nox.jit import cache as generated
from nox.vm.limits import LIMITS
from tests.benchmarks.measuring import Figure, seconds
from tests.jobs.inputs import TASKS

JOBS = Path(__file__).parent.parent / "jobs"
ROUNDS = 5
DEFAULT, MONTY = "Nox", "pydantic-monty"
MEAN_TARGET, WORST_TARGET = 3, 8


def figures():
    from pydantic_monty import Monty

    with tempfile.TemporaryDirectory() as folder, Monty() as pool:
        table = {name: _ratios(name, Path(folder).resolve(), pool) for name in TASKS}
    for job, ratios in table.items():
        for runner, ratio in ratios.items():
            yield Figure(f"{job}: {runner}", ratio)
    for runner in dict.fromkeys(runner for ratios in table.values() for runner in ratios):
        column = [ratios[runner] for ratios in table.values() if runner in ratios]
        mean, worst = (MEAN_TARGET, WORST_TARGET) if runner == DEFAULT else (None, None)
        name = f"Geometric mean of {len(column)}: {runner}"
        yield Figure(name, geometric_mean(column), at_most=mean)
        yield Figure(f"Worst: {runner}", max(column), at_most=worst)
    shared = [ratios[DEFAULT] for ratios in table.values() if MONTY in ratios]
    yield Figure(f"Geometric mean of those that {MONTY} runs: {DEFAULT}", geometric_mean(shared))


def _ratios(job, folder, pool):
    from pydantic_monty import MontyError

    make_input, solve = TASKS[job]
    path = make_input(folder)
    right = json.loads(json.dumps(solve(path)))
    python = _source("python", job, ".py")
    runners = {
        "CPython": partial(_python, python, path),
        DEFAULT: _nox_runner("released", job, path),
        "Nox, `auto`": _nox_runner("released", job, path, mode="auto"),
        "Nox, rewritten": _nox_runner("nox", job, path),
    }
    with suppress(MontyError):
        _monty(pool, python, path)
        runners[MONTY] = partial(_monty, pool, python, path)
    turns = [[_turn(run, right) for run in runners.values()] for _ in range(ROUNDS)]
    times = dict(zip(runners, map(min, zip(*turns, strict=True)), strict=True))
    base = times.pop("CPython")
    return {name: each / base for name, each in times.items()}


def _turn(run, right):
    empty_caches()
    gc.collect()
    results = []
    taken = seconds(lambda: results.append(run()))
    text = results[0] if isinstance(results[0], str) else json.dumps(results[0])
    assert _agree(text if isinstance(right, str) else json.loads(text), right), run
    return taken


def empty_caches():
    for name, module in list(sys.modules.items()):
        if module and name.partition(".")[0] == "nox":
            for each in list(vars(module).values()):
                if hasattr(type(each), "cache_clear"):
                    each.cache_clear()
    generated._MEMORY.__init__()
    re.purge()
    ZoneInfo.clear_cache()


def _agree(found, right):
    if isinstance(right, dict):
        return found.keys() == right.keys() and all(_agree(found[key], right[key]) for key in right)
    if isinstance(right, list):
        return len(found) == len(right) and all(map(_agree, found, right))
    return math.isclose(found, right, rel_tol=1e-6) if isinstance(right, float) else found == right


def _source(kind, job, suffix):
    return (JOBS / kind / job).with_suffix(suffix).read_text("utf-8")


def _python(source, path):
    names = {"__name__": "job"}
    exec(source, names)
    return names["main"](str(path))


def _nox_runner(kind, job, path, **options):
    source = _source(kind, job, ".nox")
    needed = _nox(source, path, limits=nox.Limits(max_instructions=0)).usage.instructions
    if needed > LIMITS["max_instructions"].default:
        options["limits"] = nox.Limits(max_instructions=2 * needed)
    return lambda: _nox(source, path, **options).value


def _nox(source, path, **options):
    policy = nox.Policy([nox.Allow("file.read", str(path))])
    result = nox.Runtime(permissions=policy, **options).run(source, {"path": str(path)})
    assert result.ok, result.error
    return result


def _monty(pool, source, path):
    from pydantic_monty import MountDir

    limits = {"max_feed_duration_secs": 60, "max_memory": 256 << 20}
    with (
        MountDir(host_path=path.parent, virtual_path="/data", mode="read-only") as mount,
        pool.checkout(limits=limits) as session,
    ):
        return session.feed_run(f"{source}\nmain('/data/{path.name}')", mount=mount)
