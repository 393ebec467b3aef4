"""The defaults of fields, for the literals and the casts that leave them out."""

from nox.library.context import Context
from nox.library.types import DOUBLE, StructType, Type, Value
from nox.library.values import sizes
from nox.library.values.tally import Tally
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, paced, too_deep


def complete(context: Context, holder: dict[str, Value], struct: StructType) -> None:
    """Give an object the fields that it lacks. If a limit trips, it can simply be done again."""
    for name in paced(context, struct.defaults, len(struct.defaults)):
        if name not in holder:
            context.check_collection(len(holder) + 1, sizes.BARE_ENTRY)
            value = fresh(context, struct, name)
            context.charge(sizes.ENTRY)
            holder[name] = value


def fresh(context: Context, struct: StructType, name: str, tally: Tally | None = None) -> Value:
    """The default of a field. An array or an object is a new one, and has been charged for, or
    else added to the tally."""
    written, wanted = struct.defaults[name], struct.fields[name]
    if type(written) is list or type(written) is dict:
        own = Tally(context)
        built = _built(context, written, wanted, tally or own)
        own.charge()
        return built
    return _scalar(written, wanted)


def _scalar(value: Value, wanted: Type) -> Value:
    return float(value) if wanted.plain is DOUBLE and value is not None else value


def _built(context: Context, written: Value, wanted: Type, tally: Tally) -> Value:
    """The literal of a struct may leave out fields in turn, so it can stand for any size."""
    root = [written]
    pending: list[tuple[Value, str | int, Type, int]] = [(root, 0, wanted, 1)]
    while pending:
        holder, key, type_, depth = pending.pop()
        if depth > DEEPEST_VALUE:
            raise too_deep("a default")
        copy = holder[key] = holder[key].copy()
        if isinstance(type_, StructType):
            copy.update({name: each for name, each in type_.defaults.items() if name not in copy})
        is_array = type(copy) is list
        context.spend(STEP_WORK * len(copy))
        context.check_collection(len(copy), sizes.BARE_ELEMENT if is_array else sizes.BARE_ENTRY)
        tally.add(sizes.shallow(copy))
        for inner, member in enumerate(copy) if is_array else copy.items():
            if type(member) is list or type(member) is dict:
                pending.append((copy, inner, type_.member(inner), depth + 1))
            else:
                copy[inner] = _scalar(member, type_.member(inner))
    return root[0]
