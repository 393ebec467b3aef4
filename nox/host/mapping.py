"""Many runs of one program, on whatever executor the host has."""

from __future__ import annotations

import pickle
import uuid
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from nox.host.program import Program
from nox.host.results import Result

if TYPE_CHECKING:
    from nox.host.runtime import Runtime


def map_runs(
    runtime: Runtime,
    program: Program,
    many_args: Iterable[Mapping[str, object]],
    executor: Executor,
) -> Iterator[Result]:
    if isinstance(executor, ThreadPoolExecutor):
        return executor.map(partial(runtime.run, program), many_args)
    try:
        parcel = pickle.dumps((runtime, program))
    except (pickle.PicklingError, AttributeError, TypeError) as problem:
        raise TypeError(
            "For this `executor`, the runtime's `permissions`, `resources` and `modules` must be"
            f" picklable, as a `Policy` and top-level functions are: {problem}"
        ) from None
    each_args = list(many_args)  # Dask takes no generator.
    tickets = [uuid.uuid4().hex for _ in each_args]
    return executor.map(partial(_run_remotely, parcel), each_args, tickets)


def _run_remotely(parcel: bytes, args: Mapping[str, object], _ticket: str) -> Result:
    """The ticket makes each call unlike every other, since Dask makes equal calls only once."""
    runtime, program = _unpacked(parcel)
    return runtime.run(program, args)


@lru_cache(maxsize=8)
def _unpacked(parcel: bytes) -> tuple[Runtime, Program]:
    """Unpickling a program compiles it, which each worker need do only once."""
    unpacked: tuple[Runtime, Program] = pickle.loads(parcel)
    return unpacked
