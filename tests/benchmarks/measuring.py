"""What the benchmarks share."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass

from tests.support.processes import environment

# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURER = """
import json, resource, subprocess, sys
child = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([usage.ru_utime + usage.ru_stime, peak, child.stdout[:200].decode()]))
"""


@dataclass
class Figure:
    name: str
    value: float
    unit: str = "×"
    at_most: float | None = None

    def row(self):
        target = "" if self.at_most is None else f"at most {self._shown(self.at_most)}"
        if self.at_most is not None and self.value > self.at_most:
            target += ", **missed**"
        return f"| {self.name} | {self._shown(self.value)} | {target} |"

    def _shown(self, amount):
        number = f"{amount:.3g}" if abs(amount) < 100 else f"{amount:,.0f}"
        return number + self.unit if self.unit in ("×", "%") else f"{number} {self.unit}".strip()


def seconds(task, clock=time.perf_counter):
    started = clock()
    task()
    return clock() - started


def fastest(*tasks, rounds=5, clock=time.perf_counter):
    """The best time of each task. They take turns, so that a busy spell hits them all alike."""
    timings = [[seconds(task, clock) for task in tasks] for _ in range(rounds)]
    return [min(column) for column in zip(*timings, strict=True)]


def costs(*command):
    """A process's CPU seconds, its peak resident bytes, and the start of what it printed."""
    measuring = [sys.executable, "-S", "-c", _MEASURER, *map(str, command)]
    return json.loads(subprocess.check_output(measuring, env=environment()))
