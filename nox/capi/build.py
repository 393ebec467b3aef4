"""`python -m nox.capi.build FOLDER` makes libnox and copies its headers there.

The library starts the Python that built it, and finds Nox where that Python does.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

HERE = Path(__file__).parent

# It runs in the embedded Python, at the first call.
_START = """
import signal, sys
path = {path!a}
sys.executable = {executable!a}
sys.path[:] = path + [each for each in sys.path if each not in path]
from nox.capi.bridge import nox_run
"""


def build(folder: Path) -> Path:
    """Raises `OSError` or `CalledProcessError` if the compiler is missing or fails."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("nox.h", "nox_plugin.h"):
        shutil.copy(HERE / name, folder)
    library = folder / ("libnox.dylib" if sys.platform == "darwin" else "libnox.so")
    python_folder, version = sysconfig.get_config_vars("LIBDIR", "LDVERSION")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "environment.h").write_text(_environment(), encoding="ascii")
        command = [
            *shlex.split(os.environ.get("CC") or "cc"),
            *("-shared", "-fPIC", "-O2", "-pthread", f"-I{scratch}"),
            *(f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")),
            *(str(HERE / "libnox.c"), "-o", str(library)),
            *(f"-L{python_folder}", f"-Wl,-rpath,{python_folder}", f"-lpython{version}", "-ldl"),
        ]
        subprocess.run(command, check=True)
    return library


def _environment() -> str:
    """The C that tells the library where this Python and its packages are."""
    found = sys.path if sys.flags.safe_path else sys.path[1:]  # Without the current folder.
    path = [each for each in found if Path(each).is_absolute()]
    if str(HERE.parents[1]) not in path:
        path.insert(0, str(HERE.parents[1]))
    start = _START.format(executable=sys.executable, path=path)
    return "".join(
        f"static const char {name}[] = {_c_string(text)};\n"
        for name, text in (("EXECUTABLE", sys.executable), ("START", start))
    )


def _c_string(text: str) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(text)) + '"'


def main(words: list[str]) -> None:
    if len(words) != 1:
        sys.exit("Usage: python -m nox.capi.build FOLDER")
    if not can_embed():
        sys.exit(
            "libnox needs POSIX, a Python that was built as a shared library, and its headers."
        )
    try:
        print(build(Path(words[0])))
    except OSError as problem:
        sys.exit(f"Cannot build libnox: {problem}.")
    except subprocess.CalledProcessError:
        sys.exit("Cannot build libnox: the C compiler has failed.")


def can_embed() -> bool:
    has_headers = Path(sysconfig.get_path("include"), "Python.h").exists()
    is_shared = sysconfig.get_config_var("Py_ENABLE_SHARED") or sys.platform == "darwin"
    return os.name == "posix" and has_headers and bool(is_shared)


if __name__ == "__main__":
    main(sys.argv[1:])
