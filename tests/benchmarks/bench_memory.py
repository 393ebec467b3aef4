"""How far a hostile script can grow its host, and what living near `max_memory` costs.

Each bomb runs in a process of its own, with every other limit off. Its growth is that process's
peak resident memory, less the peak of one that runs a script that does nothing.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from time import process_time

import nox
from tests.benchmarks.measuring import Figure, costs, fastest
from tests.support import bombs
from tests.support.processes import NOX

MB = 1 << 20
SETTINGS = [(16, "interpreted"), (256, "compiled")]
SLOW_WHEN_LARGE = {"frames: bare", "yields: short"}  # They take minutes to fill 256 MB.

LIMIT = 64 * MB
HOARDS = {
    "small strings": "kept.push(`item number ${kept.size() + 1000000}`);",
    "small objects": "kept.push({ a: 1, b: 2.5 });",
    "large strings": 'kept.push("x".repeat(100000));',
}
GARBAGE = {
    "short strings": "string text = `turn ${i}`;",
    "long strings": 'if (i % 10 == 0) { string text = "x".repeat(100000 + i % 7); }',
    "parsed JSON": 'if (i % 2 == 0) { json row = Json.parse(`{"id": ${i}, "tags": ["ab"]}`); }',
    "records": 'string text = `${i}: ${i * 7}`; json row = { text: text, parts: text.split(":") };',
    "tiny arrays": "int[] triple = [i, i, i];",
}
HOARDER = """main(int count, int turns) {
    json kept = [];
    for (int i = 0; i < count; i++) { HOARD }
    if (turns < 0) { while (true) { HOARD count++; yield count; } }
    for (int i = 0; i < turns; i++) { GARBAGE }
    return kept.size();
}"""
TURNS = 1_000_000


def figures():
    for megabytes, mode in SETTINGS:
        yield from _growths(megabytes, mode)
    for garbage in GARBAGE:
        worst = max(_slowdown(hoard, garbage) for hoard in HOARDS)
        yield Figure(f"Discarding {garbage} when 90% full", worst, at_most=2)
    yield from _densest_source()


def _growths(megabytes, mode):
    names = [name for name in bombs.NAMES if megabytes < 100 or name not in SLOW_WHEN_LARGE]
    peak = partial(_peak, megabytes * MB, mode)
    with ThreadPoolExecutor(2) as pool:
        idle, *peaks = pool.map(peak, [bombs.HARMLESS, *names])
    most, name = max(zip(peaks, names, strict=True))
    title = f"Growth with `max_memory` at {megabytes} MB, {mode}, worst of {len(names)} ({name})"
    yield Figure(title, (most - idle) / MB, "MB", at_most=2 * megabytes + 50)


def _peak(limit, mode, name):
    _, peak, ending = costs(sys.executable, "-m", bombs.__name__, name, limit, mode)
    assert ending.strip() == ("a result" if name == bombs.HARMLESS else "MemoryLimitError"), name
    return peak


def _densest_source():
    """A token for each byte, up to the most tokens that a program may have."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "dense.nox")
        script.write_text("main(int a) {" + "a=a*a-a;" * (MB // 8 - 2) + "}")
        seconds, peak, _ = costs(*NOX, "run", script, "--a=1", "--mode=interpreted")
    yield Figure("Densest source: CPU time", seconds, "s")
    yield Figure("Densest source: peak memory", peak / MB, "MB")


def _slowdown(hoard, garbage):
    """Its CPU time with the limit, over its time with none."""
    runtime = nox.Runtime(limits=nox.Limits(max_instructions=0, max_time=0))
    program = runtime.compile(
        HOARDER.replace("HOARD", HOARDS[hoard]).replace("GARBAGE", GARBAGE[garbage])
    )

    def run(count, turns, limit):
        args = {"count": count, "turns": turns}
        return runtime.run(program, args, limits=nox.Limits(max_memory=limit))

    # The script itself finds how much fits, by going on until it is stopped.
    count = int(int(run(0, -1, LIMIT).yields[-1]) * 0.9)
    assert run(count, 100, LIMIT).ok
    limited, free = fastest(
        partial(run, count, TURNS, LIMIT),
        partial(run, count, TURNS, 0),
        rounds=2,
        clock=process_time,
    )
    return limited / free
