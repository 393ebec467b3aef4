"""Many runs of one program, on whatever executor the host has."""

import pickle
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import lru_cache, partial

from nox.host.program import Program
from nox.host.results import Result

_Run = Callable[[Program, Mapping[str, object]], Result]  # A runtime's own `run`.


def map_runs(
    run: _Run,
    program: Program,
    many_args: Iterable[Mapping[str, object]],
    executor: Executor,
) -> Iterator[Result]:
    if isinstance(executor, ThreadPoolExecutor):
        return executor.map(partial(run, program), many_args)
    try:
        parcel = pickle.dumps((run, program))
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
    run, program = _unpacked(parcel)
    return run(program, args)


@lru_cache(maxsize=8)
def _unpacked(parcel: bytes) -> tuple[_Run, Program]:
    """So that each process compiles the program only once."""
    unpacked: tuple[_Run, Program] = pickle.loads(parcel)
    return unpacked
