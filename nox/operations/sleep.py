"""`Date.sleep`."""

from nox.operations.budget import Budget
from nox.permissions.gate import Gate
from nox.tasks import Task, Wait


def _sleep(_: Gate, budget: Budget, milliseconds: int) -> Task[None]:
    clock = budget.clock
    end = clock.elapsed() + milliseconds / 1000
    while (left := end - clock.elapsed()) > 0:
        yield Wait(None, min(left, budget.longest_wait()))
        yield from budget.poll()
    clock.advance(milliseconds)


OPERATIONS = {"date.sleep": _sleep}
