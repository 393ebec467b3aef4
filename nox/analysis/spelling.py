"""A type as it must be written in some file, where an imported struct needs its module's name."""

from typing import Protocol

from nox.analysis.model import Alias, Struct
from nox.library.types import NULL, UNKNOWN, ArrayType, MapType, StructType, Type, innermost


class TypeNames(Protocol):
    aliases: dict[str, Alias]
    structs: dict[str, Struct]


def spelled(type_: Type, names: TypeNames) -> str | None:
    """None if it has no name there, like a map's entry or a struct of an import's import."""
    name = _name(innermost(type_), names)
    return name and around(name, type_)


def shown(type_: Type, names: TypeNames) -> str:
    return spelled(type_, names) or str(type_)


def around(name: str, type_: Type) -> str:
    """The arrays and maps of a type, with this name for what is innermost."""
    before = after = ""
    while isinstance(type_, ArrayType | MapType):
        if isinstance(type_, MapType):
            before, after = f"{before}map<{type_.key}, ", f">{after}"
        else:
            after = f"[]{after}"
        type_ = type_.member(0)
    return before + name + after


def _name(type_: Type, names: TypeNames) -> str | None:
    if not isinstance(type_, StructType) or "." in type_.name.partition("<")[0]:
        return None if type_ in (NULL, UNKNOWN) else type_.name
    imported = {
        f"{name}.": each.target.structs for name, each in names.aliases.items() if each.target
    }
    for prefix, structs in ({"": names.structs} | imported).items():
        if type_.name in structs and structs[type_.name].type is type_:
            return prefix + type_.name
    return None
