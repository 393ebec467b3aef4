"""The interpreter's inner loop, in Cython's pure-Python mode.

The build joins these files into one extension, so that C can inline across them. They
are never imported as they stand.

- The steps define Nox. Each function here does a common case just as its step would, with the same
  charges and leaving the same references, or else *declines*, having changed nothing.
- Outside `interpret`, and for any step that looks at the whole machine, frames are plain windows.
- It is memory-safe whatever the bytecode. A slot is a byte and a bank has 256 of them, every other
  index is checked, there are no pointers, and Cython counts the references.
"""

from typing import Any

_JOINED = "nox.vm.native._joined"

built: Any  # None where Nox is pure Python.
try:
    built = __import__(_JOINED, fromlist=["*"])
except ModuleNotFoundError as missing:
    if missing.name != _JOINED:
        raise
    built = None
