"""Modules that load when first used, since an import statement is slow at every call."""

from typing import Any


class LateModule:
    """Stands in for a module that is imported by name only `if TYPE_CHECKING`."""

    def __init__(self, name: str) -> None:
        self._module_name = f"nox.library.{name}"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # Whatever inspects it has no use for the module.
            raise AttributeError(name)
        found = getattr(__import__(self._module_name, fromlist=["*"]), name)
        setattr(self, name, found)
        return found
