"""A copy of a machine's whole state, which it can be put back to any number of times."""

from typing import Any

from nox.library.types import Value
from nox.vm.machine import Machine

_CONTAINERS = frozenset({list, dict})
_ELEMENTS_PER_CONTAINER = 110  # Copying a container takes about as long as this many elements.


class Snapshot:
    def __init__(self, machine: Machine) -> None:
        """Of a machine between two slices, which is not waiting for an answer."""
        self._parts = (machine, machine.meter, machine.meter.heap)
        self._states, self.cost = _copied(*map(vars, self._parts))

    def restore(self) -> None:
        for part, state in zip(self._parts, _copied(*self._states)[0], strict=True):
            vars(part).update(state)


def _copied(*states: dict[str, Any]) -> tuple[list[dict[str, Any]], int]:
    machine, meter, heap = (state.copy() for state in states)
    callers, queued = machine["callers"], machine["queued"]
    held = [machine["globals"], machine["window"], *(values for _, values in callers + queued)]
    (machine["globals"], machine["window"], *rest), cost = copy_values(held)
    copies = iter(rest)
    machine["callers"] = [(back, next(copies)) for back, _ in callers]
    machine["queued"] = [(function, next(copies)) for function, _ in queued]
    meter.update({name: meter[name].copy() for name in ("limits", "used", "purse")})
    heap["young"] = None if heap["young"] is None else []
    return [machine, meter, heap], cost


def copy_values(values: list[Value]) -> tuple[list[Value], int]:
    """Copies that share and loop just as the originals do, and the work done, in elements."""
    root = values.copy()
    twins: dict[int, Value] = {}
    pending: list[Value] = [root]
    cost = 0
    while pending:
        container = pending.pop()
        is_array = type(container) is list
        cost += len(container) + _ELEMENTS_PER_CONTAINER
        if _CONTAINERS.isdisjoint(map(type, container if is_array else container.values())):
            continue
        for key, member in enumerate(container) if is_array else container.items():
            if type(member) in _CONTAINERS:
                if id(member) not in twins:
                    pending.append(twins.setdefault(id(member), member.copy()))
                container[key] = twins[id(member)]
    return root, cost
