"""What each opcode becomes.

A translation may raise any Python exception where its instruction would fail, or would merely be
awkward: the interpreter then runs the instruction. It takes the same memory charges as the
interpreter's step, and hands all but the common case to the same functions.
"""

from nox.jit.translation import calls, containers, library, maps, numbers, strings
from nox.jit.translation.table import CONDITIONS, TRANSLATIONS

__all__ = [
    "CONDITIONS",
    "TRANSLATIONS",
    "calls",
    "containers",
    "library",
    "maps",
    "numbers",
    "strings",
]
