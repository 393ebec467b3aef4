"""What a host and its worker say to each other.

The host sends `[REQUESTS, [[name, arguments], …], limits, clocks, claims memory, interruption]`.
The worker takes them in order until one raises, and answers `[ANSWER, results, raised, status]`.
Meanwhile it may ask `[QUESTION, name, arguments]` of the host, by a method of `Questions`.
"""

from typing import Protocol

from nox.analysis.loading import SourceFile, Unloadable
from nox.engine.ending import Ending
from nox.engine.program import CompileError
from nox.library.errors import Fault
from nox.records import record
from nox.syntax.source import Location
from nox.vm.events import Trip
from nox.vm.limits import Limits

REQUESTS, INTERRUPT, RELEASE = "requests", "interrupt", "release"  # From the host.
QUESTION, CRASHED = "question", "crashed"  # From a worker.
ANSWER = "answer"
OUT_OF_MEMORY = 12  # An exit code, since it may have none left for a message.
REPORTS = ("costs", "coverage")  # Requests for an account of a run, which may be long.

Raised = Trip | Fault | CompileError | Unloadable | None


@record
class Load:
    serial: int  # Of the bundle.
    entry: SourceFile | None  # None if the worker has kept it compiled.
    kept: list[int]  # The serials of those that it is to go on keeping.
    compile_limits: Limits
    plugins: str  # Their declarations.
    is_session: bool
    limits: Limits
    forbidden_effects: frozenset[str]
    keeps_yields: bool
    mode: str


@record
class Status:
    """With every answer, so that the host need not ask."""

    instructions: int
    compiled_instructions: int
    depth: int
    allocated: int
    location: Location | None
    is_over: bool
    ending: Ending | None  # Only the first time.
    is_worn: bool  # It has grown so much that the next run should have a new worker.


class Loading(Protocol):
    def load(self, load: Load) -> None:
        """The first request of a run: compile, and make the execution that takes the rest."""


class Questions(Protocol):
    def now(self) -> int: ...

    def random_seed(self) -> str: ...

    def claim_memory(self, amount: int) -> None: ...

    def locate(self, importer_key: str, path: str) -> str: ...

    def read(self, key: str) -> SourceFile: ...

    def tools(self, namespace: str, kind: str, name: str) -> str: ...
