"""Plain classes declared by their fields.

Importing `dataclasses` and applying it to the syntax tree would take a third of the start-up time
that `nox run` is allowed, so the classes that every run loads use this decorator instead.
"""

from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(eq_default=False)
def record(cls: _Class) -> _Class:
    """Give a class an `__init__` for its annotated fields. Instances compare by identity."""
    # A subclass may repeat a field, to narrow its type.
    names = tuple(dict.fromkeys((*getattr(cls, "__match_args__", ()), *cls.__annotations__)))

    def __init__(self: object, *values: object, **named: object) -> None:  # noqa: N807
        """Writes the real one. A short run makes few kinds of record, and compiling takes time."""
        parameters = (f"{name}=cls.{name}" if hasattr(cls, name) else name for name in names)
        assignments = "; ".join(f"self.{name} = {name}" for name in names)
        scope: dict[str, Any] = {"cls": cls}
        exec(f"def __init__(self, {', '.join(parameters)}): {assignments}", scope)
        setattr(cls, "__init__", scope["__init__"])  # noqa: B010
        scope["__init__"](self, *values, **named)

    for name, value in (("__init__", __init__), ("__match_args__", names)):
        setattr(cls, name, value)
    return cls
