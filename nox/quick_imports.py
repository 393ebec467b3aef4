"""A shorter way to Nox's own modules, for the processes that Nox starts.

A run imports over a hundred, and Python's search for each takes about as long as running it. This
reads the same cached bytecode, checks it as Python does, and leaves anything unusual to Python.
"""

import marshal
import os
import sys
from _frozen_importlib import ModuleSpec
from _frozen_importlib_external import MAGIC_NUMBER, SourceFileLoader
from _imp import _fix_co_filename  # type: ignore[attr-defined]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType

_ROOT = __file__.rpartition(f"{os.sep}nox{os.sep}")[0] + os.sep
_CACHED = f"{{}}{os.sep}__pycache__{os.sep}{{}}.{sys.implementation.cache_tag}.pyc"


def shorten_imports() -> None:
    if not (sys.flags.optimize or sys.pycache_prefix or _Finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("nox."):
            return None
        place = _ROOT + name.replace(".", os.sep)
        folder, _, stem = place.rpartition(os.sep)
        return _spec(name, folder, stem) or _spec(name, place, "__init__")


class _Loader(SourceFileLoader):
    code: "CodeType | None" = None

    def get_code(self, name: str) -> "CodeType | None":
        code, self.code = self.code, None
        return code or super().get_code(name)


def _spec(name: str, folder: str, stem: str) -> ModuleSpec | None:
    source, cached = f"{folder}{os.sep}{stem}.py", _CACHED.format(folder, stem)
    try:
        status = os.stat(source)
        with open(cached, "rb", buffering=0) as file:
            stored = file.read()
        stamp = status.st_size << 32 | int(status.st_mtime) & 0xFFFFFFFF
        if stored[:16] != MAGIC_NUMBER + bytes(4) + stamp.to_bytes(8, "little"):
            return None
        loader = _Loader(name, source)
        loader.code = marshal.loads(stored[16:])
    except (OSError, EOFError, ValueError):
        return None
    _fix_co_filename(loader.code, source)  # An installer compiles it elsewhere.
    spec = ModuleSpec(name, loader, origin=source)
    spec.has_location, spec.cached = True, cached
    spec.submodule_search_locations = [folder] if stem == "__init__" else None
    return spec
