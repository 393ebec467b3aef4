"""Plain classes declared by their fields.

Importing `dataclasses` and applying it to the syntax tree would take a third of the start-up time
that `nox run` is allowed, so the classes that every run loads use this decorator instead.
"""

from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class", bound=type)
_FEW = 16


@dataclass_transform(eq_default=False)
def record(cls: _Class) -> _Class:
    """Give a class an `__init__` for its annotated fields. Instances compare by identity."""
    # A subclass may repeat a field, to narrow its type.
    names = tuple(dict.fromkeys((*getattr(cls, "__match_args__", ()), *cls.__annotations__)))

    made = 0

    def __init__(self: object, *values: object, **named: object) -> None:  # noqa: N807
        """Soon writes the real one. A short run makes few of a kind, and compiling takes time."""
        nonlocal made
        made += 1
        defaults = {name: getattr(cls, name) for name in names[len(values) :] if hasattr(cls, name)}
        rest = defaults | named
        if made <= _FEW and len(values) <= len(names) and rest.keys() == set(names[len(values) :]):
            for index, name in enumerate(names):
                setattr(self, name, rest[name] if name in rest else values[index])
            return
        parameters = (f"{name}=cls.{name}" if hasattr(cls, name) else name for name in names)
        assignments = "; ".join(f"self.{name} = {name}" for name in names)
        scope: dict[str, Any] = {"cls": cls}
        exec(f"def __init__(self, {', '.join(parameters)}): {assignments}", scope)
        setattr(cls, "__init__", scope["__init__"])  # noqa: B010
        scope["__init__"](self, *values, **named)

    for name, value in (("__init__", __init__), ("__match_args__", names)):
        setattr(cls, name, value)
    return cls
