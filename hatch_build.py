"""Compiles the native loop when Nox is installed, if there is a C compiler.

With `NOX_PURE=1` it does not try, and with `NOX_PURE=0` a failure is an error.
"""

import ast
import hashlib
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from graphlib import TopologicalSorter
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
PACKAGE = "nox.vm.native"
MODULE = f"{PACKAGE}._joined"

_SOURCES = ROOT.joinpath(*PACKAGE.split("."))
_PLACE = MODULE.replace(".", "/") + str(sysconfig.get_config_var("EXT_SUFFIX"))
_DIRECTIVES = (
    "boundscheck=True,nonecheck=True,wraparound=False,cdivision=True,infer_types=True,"
    "binding=False,auto_pickle=False"
)
# The loop is too large for a compiler to inline into of its own accord.
_FLAGS = [
    "-O2",
    "-g0",
    "-fno-plt",
    "-DCYTHON_INLINE=inline __attribute__((always_inline))",
    "--param=large-function-growth=1000",
    "--param=inline-unit-growth=200",
]


class NativeLoop(BuildHookInterface[Any]):
    def dependencies(self) -> list[str]:
        return [] if os.environ.get("NOX_PURE") == "1" else ["Cython>=3.3,<4", "setuptools>=65"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        stamps, built = _stamps(), build_if_possible(self.app.display_warning)
        if version == "editable":
            place_in_checkout(stamps, built)
        elif built:
            build_data.update(pure_python=False, infer_tag=True)
            build_data["force_include"][str(built)] = _PLACE


def build_if_possible(warn: Callable[[str], None]) -> Path | None:
    choice = os.environ.get("NOX_PURE")
    try:
        return None if choice == "1" else build()
    except subprocess.CalledProcessError as failure:
        if choice == "0":
            sys.exit(failure.output)
        warn(f"{failure.output}\nThe native loop was not built: Nox will work, but more slowly.")
        return None


def build() -> Path:
    """The extension, which is kept in build/ for as long as nothing that it comes from changes."""
    joined = _joined()
    recipe = [joined, _PLACE, version("Cython"), Path(__file__).read_text("utf-8")]
    recipe += [os.environ.get(each, "") for each in ("CC", "CFLAGS", "LDFLAGS")]
    recipe += [each.read_text("utf-8") for each in _SOURCES.glob("*.pxd")]
    folder = ROOT / "build/native" / hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]
    built = folder / "built"
    if not built.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "joined.py").write_text(joined, "utf-8")
        options = ["-3", "-I", ROOT, "-X", _DIRECTIVES, "--module-name", MODULE]
        _python(folder, "-m", "cython", *options, "joined.py")
        # Through setuptools, which knows each system's compiler.
        flags = [] if sys.platform == "win32" else _FLAGS
        extension = f"Extension({MODULE!r}, ['joined.c'], extra_compile_args={flags})"
        setup = f"from setuptools import *; setup(packages=[], ext_modules=[{extension}])"
        _python(folder, "-c", setup, "build_ext", "--force", "--build-lib=.", "--build-temp=.")
        (folder / _PLACE).rename(built)
    return built


def place_in_checkout(stamps: str, built: Path | None) -> None:
    """With the times that its sources had, by which nox/edition.py can tell that it is stale."""
    for old in _SOURCES.glob("_joined.*"):  # Those of other Pythons would seem to be up to date.
        if old == ROOT / _PLACE or stamps != _old_stamps():
            old.unlink()  # Writing over it would crash a process that has it loaded.
    if built:
        shutil.copy(built, ROOT / _PLACE)
    (_SOURCES / "built-from.txt").write_text(stamps, "utf-8")


def _stamps() -> str:
    sources = sorted([*_SOURCES.glob("*.py"), *_SOURCES.glob("*.pxd")])
    return "".join(f"{each.name} {each.stat().st_mtime_ns}\n" for each in sources)


def _old_stamps() -> str:
    return "".join(each.read_text("utf-8") for each in _SOURCES.glob("built-from.txt"))


def _joined() -> str:
    """The files of the loop as one module, each after those that it imports."""
    bodies: dict[str, list[ast.stmt]] = {}
    needs: dict[str, list[str]] = {}
    for file in sorted(_SOURCES.glob("[!_]*.py")):
        bodies[name := f"{PACKAGE}.{file.stem}"], needs[name] = [], []
        for node in ast.parse(file.read_text("utf-8")).body:
            imported = str(node.module) if isinstance(node, ast.ImportFrom) else ""
            if imported.startswith(f"{PACKAGE}."):
                needs[name].append(imported)
            elif file.stem != "ways" and imported != "__future__":
                bodies[name].append(node)
    order = TopologicalSorter(needs).static_order()
    joined = ast.Module([node for name in order for node in bodies[name]], [])
    for each in ast.walk(joined):
        # Or Cython would ask Python, after every such call, whether it had raised.
        if isinstance(each, ast.FunctionDef) and ast.unparse(each.returns or each) == "cython.bint":
            each.decorator_list.append(ast.parse("cython.exceptval(-1)", mode="eval").body)
    enums = runpy.run_path(str(_SOURCES / "ways.py"))

    def written_out(use: re.Match[str]) -> str:
        members = {name: int(each) for name, each in enums[use[1]].__members__.items()}
        return repr(members if use[2] == "__members__" else members[use[2]])

    return re.sub(r"\b(Tag|Way)\.(\w+)", written_out, ast.unparse(joined))


def _python(folder: Path, *words: object) -> None:
    command = [sys.executable, *map(str, words)]
    subprocess.check_output(command, cwd=folder, stderr=subprocess.STDOUT, text=True)


if __name__ == "__main__":
    place_in_checkout(_stamps(), build_if_possible(print))
