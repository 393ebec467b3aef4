"""A long regular-expression search, in a process of its own so that a guard can end it."""

from __future__ import annotations

import marshal
import os
import subprocess
import sys
from collections.abc import Generator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

from nox.edition import IS_STANDALONE
from nox.engine.execution import Execution
from nox.library.algorithms import utf8
from nox.library.algorithms.regex import Harvest, Replacement, make_room_for_scratch
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value
from nox.operations.budget import Budget
from nox.operations.jobs import Job
from nox.operations.searcher import send
from nox.permissions.gate import Gate
from nox.tasks import Task

_WORKER = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:];"
    " from nox.operations.searcher import serve; serve()"
)


def _search(
    _: Gate, budget: Budget, action: str, pattern: str, replacement: Replacement, text: str
) -> Task[Value]:
    if budget.engine.is_isolated:  # It can be ended where it is.
        return (yield from budget.ask(Execution.search))
    clock = budget.clock
    counted = clock.elapsed()

    def count_time() -> None:
        """The worker never waits for long, so its time on the clock is its time on a CPU."""
        nonlocal counted
        now = clock.elapsed()
        clock.helper_cpu += now - counted
        counted = now

    try:
        with Job(budget, partial(_ask_worker, (action, pattern, replacement), text)) as job:
            groups, scratch = yield from job.next_item(count_time)
            yield from budget.metered(partial(make_room_for_scratch, budget.meter, scratch))
            harvest = Harvest(budget.meter, action, groups)
            counted = clock.elapsed()
            while (batch := (yield from job.next_item(count_time))) is not None:
                yield from budget.metered(partial(harvest.add, batch))
                counted = clock.elapsed()
    except (OSError, EOFError, ValueError):
        raise Fault(
            ErrorType.ERROR,
            "A search of so long a text needs a process of its own, which this host could not run.",
            "Search a part at a time, such as each of `text.lines()`.",
        ) from None
    return (yield from budget.metered(harvest.finish))


def _ask_worker(
    query: tuple[str, str, Replacement], text: str, job: Job
) -> Generator[Any, None, None]:
    """First the pattern's groups and scratch, and then, if it is still wanted, each batch."""
    command = [sys.executable or "", "-I", "-c", _WORKER, *map(os.path.abspath, sys.path)]
    if IS_STANDALONE:
        command[1:] = ["--helper=searcher"]
    pipe = subprocess.PIPE
    # In a session of its own, so that Ctrl-C reaches it only as the cancel of the run.
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True
    ) as worker:
        assert worker.stdin is not None
        assert worker.stdout is not None
        try:
            job.interrupt_with(worker.kill)
            send(query, worker.stdin)
            refusal, shape = marshal.load(worker.stdout)
            if refusal:
                raise Fault(ErrorType.PARSE, *refusal)
            yield shape
            for data in chain(utf8.encoded(text), [None]):
                send(data, worker.stdin)
            yield from map(marshal.loads, iter(partial(marshal.load, worker.stdout), None))
        finally:
            worker.kill()
            with suppress(OSError):
                worker.stdin.close()


OPERATIONS = {"regex.search": _search}
