"""The longest stretch without a look at the clock, and the most memory beyond what was charged.

Every function of the library is called with costly arguments of a megabyte, in up to `TRIED` seeded
combinations. Its slowest is then made again at the largest size that the default limits allow, and
its hungriest under a limit of 64 MB. Each lopsided program runs for a second in each mode, which
takes in linking, tidying, liveness and all of the compiled tier. Stretches are in CPU time, and
growth is in the peak resident memory of a forked process. It needs Linux.
"""

import multiprocessing
import re
import time
from pathlib import Path
from random import Random

import nox
from nox.bytecode.verifier import verify
from nox.engine.execution import MODES
from tests.benchmarks.measuring import Figure
from tests.support import lopsided
from tests.support.costs import FUNCTIONS, Watch, calls, invoke

MB = 1 << 20
TRIED = 40
LARGEST, LIMIT = 100_000_000, 64 * MB
SHOWN = 3


def figures():
    stretches, excesses = {}, {}
    for function in FUNCTIONS.values():
        slowest, hungriest = apart(_worst_calls, function)
        stretch, _ = apart(_cost, function, slowest, LARGEST, nox.Limits())
        stretches[_name(function, slowest)] = stretch
        _, excess = apart(_cost, function, hungriest, LIMIT * 2 // 5, nox.Limits(max_memory=LIMIT))
        excesses[_name(function, hungriest)] = excess
    yield from _worst("Longest stretch in a call", stretches, 1000, "ms", 2000)
    yield from _worst("Memory beyond a call's charge", excesses, 1 / MB, "MB", LIMIT / MB + 50)
    yield from _lopsided()


def _lopsided():
    stretches, growths, verifying = {}, {}, {}
    for name, make in lopsided.PROGRAMS.items():
        program = nox.Runtime().compile(make(700))
        started = time.thread_time()
        verify(program._compiled.code)
        verifying[name] = time.thread_time() - started
        for mode in MODES:
            stretches[f"{name}, {mode}"], growths[f"{name}, {mode}"] = apart(_run, program, mode)
    yield from _worst("Longest stretch in a program", stretches, 1000, "ms", 2000)
    yield from _worst("Growth with `max_memory` at 16 MB", growths, 1 / MB, "MB", 2 * 16 + 50)
    yield from _worst("Verifying the bytecode", verifying, 1000, "ms", None)


def _worst(title, amounts, scale, unit, at_most):
    for name in sorted(amounts, key=amounts.get, reverse=True)[:SHOWN]:
        yield Figure(f"{title}: {name}", amounts[name] * scale, unit, at_most)


def _name(function, number):
    return f"`{function.full_name}` of {', '.join(name for name, _ in calls(function)[number])}"


def _worst_calls(function):
    every = range(len(calls(function)))
    tried = Random(0).sample(every, min(TRIED, len(every)))
    limits = nox.Limits(max_memory=3 * MB)
    costs = {number: _cost(function, number, MB, limits, most_looks=12) for number in tried}
    return [max(tried, key=lambda number: costs[number][which]) for which in (0, 1)]


def _cost(function, number, size, limits, most_looks=500):
    arguments = [make(size) for _, make in calls(function)[number]]
    growth, watch = growth_from_now(), Watch(most_looks)
    _, meter = invoke(function, arguments, limits, watch)
    return watch.longest, growth() - meter.allocated


class _Flag(Watch):
    def is_set(self):
        self.note()
        return False


def _run(program, mode):
    limits = nox.Limits(max_time=1, max_instructions=0, max_memory=16 * MB)
    runtime = nox.Runtime(mode=mode, limits=limits)
    growth, flag = growth_from_now(), _Flag(0)
    result = runtime.run(program, cancel=flag)
    flag.note()
    assert result.tripped or result.error.type == "TimeoutError", result.error
    return flag.longest, growth()


def growth_from_now():
    def peak():
        return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) << 10

    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak so far.
    before = peak()
    return lambda: peak() - before


def apart(task, *arguments):
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(task(*arguments)))
    child.start()
    sender.close()
    try:
        return receiver.recv()
    finally:
        child.join()
