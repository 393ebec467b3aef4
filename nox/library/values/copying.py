"""A copy of a value, which later changes to the original leave alone."""

from nox.library.context import Context
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.walking import STEP_WORK


def deep_copy(context: Context, original: Value) -> Value:
    """It shares and loops just as the original does, so it is no larger."""
    root, size = [original], 0
    twins: dict[int, Value] = {}
    pending: list[Value] = [root]
    while pending:
        holder = pending.pop()
        context.spend(STEP_WORK * (len(holder) + 1))
        for key, member in enumerate(holder) if type(holder) is list else holder.items():
            if type(member) is list or type(member) is dict:
                if id(member) not in twins:
                    size += sizes.shallow(member)
                    context.make_room(size)
                    pending.append(twins.setdefault(id(member), member.copy()))
                holder[key] = twins[id(member)]
    context.charge(size)
    return root[0]
