"""`python -m nox.capi.build FOLDER` makes libnox and copies its headers there.

The library starts the Python that built it, and finds Nox where that Python does.
"""

import re
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

HERE = Path(__file__).parent

# It runs in the embedded Python, at the first call.
_START = """
import sys
sys.executable = {executable!r}
sys.path[:] = {path!r}
from _libnox import ffi, lib
from nox.capi.bridge import install
install(ffi, lib)
"""


def build(folder: Path) -> Path:
    from cffi import FFI

    header = (HERE / "nox.h").read_text(encoding="utf-8")
    declarations = re.sub(r"(?ms)^#ifdef __cplusplus.*?^#endif|^#.*?$", "", header)
    path = [str(HERE.parents[1]), *(each for each in sys.path[1:] if Path(each).is_absolute())]
    python_folder = sysconfig.get_config_var("LIBDIR")
    ffi = FFI()
    ffi.embedding_api(declarations)
    ffi.cdef("void *malloc(size_t); void free(void *);")
    ffi.set_source(
        "_libnox",
        '#include <stdlib.h>\n#include "nox.h"',
        include_dirs=[str(HERE)],
        runtime_library_dirs=[python_folder] if python_folder else [],
    )
    ffi.embedding_init_code(_START.format(executable=sys.executable, path=path))
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("nox.h", "nox_plugin.h"):
        shutil.copy(HERE / name, folder)
    with tempfile.TemporaryDirectory() as scratch:
        return Path(shutil.copy(ffi.compile(scratch, target="libnox.*"), folder))


def main(words: list[str]) -> None:
    if len(words) != 1:
        sys.exit("Usage: python -m nox.capi.build FOLDER")
    if not can_embed():
        sys.exit("libnox needs a Python that was built as a shared library, and its headers.")
    print(build(Path(words[0])))


def can_embed() -> bool:
    has_headers = Path(sysconfig.get_path("include"), "Python.h").exists()
    is_shared = sysconfig.get_config_var("Py_ENABLE_SHARED") or sys.platform != "linux"
    return has_headers and bool(is_shared)


if __name__ == "__main__":
    main(sys.argv[1:])
