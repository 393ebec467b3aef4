"""Compiles Nox's native parts when it is installed, if there is a C compiler.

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
from concurrent.futures import ThreadPoolExecutor
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
LOOP = "nox.vm.native"
AS_THEY_STAND: list[str] = []

_CYTHON, _SETUPTOOLS = "Cython>=3.3,<4", "setuptools>=65"
_SUFFIX: str = sysconfig.get_config_var("EXT_SUFFIX")
_STAMPS = ROOT / "nox/built-from.txt"  # See nox/edition.py.
_LOOP_DIRECTIVES = "nonecheck=True,wraparound=False,cdivision=True,infer_types=True,binding=False"
# The loop is too large for a compiler to inline into of its own accord.
_LOOP_FLAGS = ["-O2", "-g0", "-DCYTHON_INLINE=inline __attribute__((always_inline))"]
_PLAIN_FLAGS = ["-O1", "-g0"]
_PLAIN_DIRECTIVES = "annotation_typing=False"


class NativeParts(BuildHookInterface[Any]):
    def dependencies(self) -> list[str]:
        return [] if os.environ.get("NOX_PURE") == "1" else [_CYTHON, _SETUPTOOLS]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        built = build_if_possible(self.app.display_warning)
        if version == "editable":
            place_in_checkout(built)
        elif built:
            build_data.update(pure_python=False, infer_tag=True)
            build_data["force_include"].update({str(file): to for to, file in built.items()})


def build_if_possible(warn: Callable[[str], None]) -> dict[str, Path]:
    choice = os.environ.get("NOX_PURE")
    try:
        return {} if choice == "1" else build(ROOT / "build/native")
    except subprocess.CalledProcessError as failure:
        if choice == "0":
            sys.exit(failure.output)
        warn(
            f"{failure.output}\nNox cannot be compiled here, so it will be pure Python, and slower."
        )
        return {}


def build(folder: Path) -> dict[str, Path]:
    """Each extension, under its place in a wheel. What has not changed is not built again."""
    _compile_c(folder / "probe", "probe", "#include <Python.h>\nint PyInit_probe;\n")
    jobs = [(f"{LOOP}._joined", joined_loop(), _LOOP_DIRECTIVES)]
    jobs += [(name, _source(name).read_text("utf-8"), _PLAIN_DIRECTIVES) for name in AS_THEY_STAND]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        files = pool.map(lambda job: _extension(folder, *job), jobs)
        places = (name.replace(".", "/") + _SUFFIX for name, *_ in jobs)
        return dict(zip(places, files, strict=True))


def place_in_checkout(built: dict[str, Path]) -> None:
    for old in ROOT.glob(f"nox/**/*{_SUFFIX}"):
        old.unlink()  # Writing over it would crash a process that has it loaded.
    for place, file in built.items():
        shutil.copy(file, ROOT / place)
    sources = [*_loop_folder().glob("*.p[yx]*"), *map(_source, AS_THEY_STAND)]
    stamps = (f"{each.stat().st_mtime_ns} {each.relative_to(ROOT / 'nox')}\n" for each in sources)
    _STAMPS.write_text("".join(stamps), "utf-8")


def joined_loop() -> str:
    """The files of the loop as one module, each after those that it imports."""
    bodies: dict[str, list[ast.stmt]] = {}
    needs: dict[str, list[str]] = {}
    for file in sorted(_loop_folder().glob("[!_]*.py")):
        bodies[name := f"{LOOP}.{file.stem}"], needs[name] = [], []
        for node in ast.parse(file.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and str(node.module).startswith(f"{LOOP}."):
                needs[name].append(str(node.module))
            elif file.stem != "ways" and getattr(node, "module", None) != "__future__":
                bodies[name].append(node)
    order = TopologicalSorter(needs).static_order()
    joined = ast.Module([node for name in order for node in bodies[name]], [])
    for each in ast.walk(joined):
        # Or Cython would ask Python, after every such call, whether it had raised.
        if isinstance(each, ast.FunctionDef) and ast.unparse(each.returns or each) == "cython.bint":
            each.decorator_list.append(ast.parse("cython.exceptval(-1)", mode="eval").body)
    enums = runpy.run_path(str(_loop_folder() / "ways.py"))

    def written_out(use: re.Match[str]) -> str:
        members = {name: int(each) for name, each in enums[use[1]].__members__.items()}
        return repr(members if use[2] == "__members__" else members[use[2]])

    return re.sub(r"\b(Tag|Way)\.(\w+)", written_out, ast.unparse(joined))


def _loop_folder() -> Path:
    return ROOT.joinpath(*LOOP.split("."))


def _source(module: str) -> Path:
    path = ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def _extension(folder: Path, name: str, text: str, directives: str) -> Path:
    from importlib.metadata import version

    recipe = [text, directives, _SUFFIX, version("Cython"), Path(__file__).read_text("utf-8")]
    recipe += [os.environ.get(each, "") for each in ("CC", "CFLAGS", "LDFLAGS")]
    recipe += [each.read_text("utf-8") for each in _loop_folder().glob("*.pxd")]
    folder /= f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]}"
    built = folder / "built"
    if not built.exists():
        source = Path(name.replace(".", "/") + ".py")
        (folder / source).parent.mkdir(parents=True, exist_ok=True)
        (folder / source).write_text(text, "utf-8")
        options = ["-3", "-I", ROOT, "-X", f"auto_pickle=False,{directives}", "--module-name", name]
        _python(folder, "-m", "cython", *options, "-o", "made.c", source)
        _compile_c(folder, name, (folder / "made.c").read_text("utf-8")).rename(built)
    return built


def _compile_c(folder: Path, name: str, code: str) -> Path:
    """Through setuptools, which knows each system's compiler."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "made.c").write_text(code, "utf-8")
    flags = (
        [] if sys.platform == "win32" else _LOOP_FLAGS if name.startswith(LOOP) else _PLAIN_FLAGS
    )
    extension = f"Extension({name!r}, ['made.c'], extra_compile_args={flags})"
    setup = f"from setuptools import *; setup(name='nox', packages=[], ext_modules=[{extension}])"
    _python(folder, "-c", setup, "build_ext", "--force", "--build-lib=out", "--build-temp=out")
    return folder / "out" / (name.replace(".", "/") + _SUFFIX)


def _python(folder: Path, *words: object) -> None:
    command = [sys.executable, *map(str, words)]
    subprocess.check_output(command, cwd=folder, stderr=subprocess.STDOUT, text=True)


if __name__ == "__main__":
    place_in_checkout(build_if_possible(print))
