"""Finds the plugins that a person has named. Loading one runs its code, with the host's rights."""

import importlib
import importlib.util
import os
import sys
import threading
from collections.abc import Container, Iterable
from types import ModuleType
from typing import TYPE_CHECKING

from nox.engine.plugins import require_distinct
from nox.plugins.module import Module

if TYPE_CHECKING:
    from nox.plugins.tools.toolbox import Toolbox


def load_plugins(names: Iterable[str]) -> list[Module]:
    """Each is a Python module or file, or a C library. Raises `ValueError`, naming the cause."""
    plugins = list(dict.fromkeys(each for name in dict.fromkeys(names) for each in _load(name)))
    require_distinct(plugins)
    return plugins


def load_signatures(paths: Iterable[str], taken: Container[str]) -> "list[Toolbox]":
    """For checking only: each server is ended once it has listed its tools."""
    from nox.plugins.tools.config import Config
    from nox.plugins.tools.servers import Servers

    servers = Servers(Config(*dict.fromkeys(map(os.path.expanduser, paths))), taken=taken)
    try:
        return servers.toolboxes()
    finally:
        threading.Thread(target=servers.close, daemon=True).start()


def _load(name: str) -> list[Module]:
    if name.endswith((".so", ".dylib", ".dll")):
        return [Module.from_library(name)]
    try:
        python = _run_file(name) if name.endswith(".py") else importlib.import_module(name)
    except (Exception, SystemExit) as problem:
        cause = f"{type(problem).__name__}: {problem}".rstrip(".")
        raise ValueError(f"Cannot load the plugin `{name}`: {cause}.") from None
    found = [each for each in vars(python).values() if isinstance(each, Module)]
    if not found:
        raise ValueError(f"`{name}` has no `nox.Module` at its top level, so it is not a plugin.")
    return found


def _run_file(path: str) -> ModuleType:
    # Dataclasses and pickling look a module up by name, and this one must not hide another.
    name = f"_nox_plugin_{os.path.realpath(path).encode(errors='replace').hex()}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    python = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(python)
    return python
