"""Finding every array and object that some values hold."""

from typing import TypeAlias

from nox.library.types import Value

Found: TypeAlias = dict[int, tuple[Value, Value]]  # By id: a container, and one that holds it.

CONTAINERS = frozenset({list, dict})


def containers_in(root: list[Value], found: Found | None = None) -> Found:
    """Nearest first, so each is given with its holder on a shortest way. It adds to `found`."""
    found = {} if found is None else found
    pending: list[Value] = [root]
    for holder in pending:
        members = holder if type(holder) is list else holder.values()
        if CONTAINERS.isdisjoint(map(type, members)):
            continue
        for member in members:
            if type(member) in CONTAINERS and id(member) not in found:
                found[id(member)] = member, holder
                pending.append(member)
    return found


def is_same(one: Value, other: Value) -> bool:
    """Whether putting one in the other's place changes nothing."""
    if one is other or type(one) is not type(other) or type(one) in CONTAINERS:
        return one is other
    return repr(one) == repr(other) if type(one) is float else bool(one == other)
