"""Which function translates each opcode. It is given the `Writer`, and then the operands."""

from collections.abc import Callable
from typing import TypeVar

from nox.bytecode.opcodes import Opcode

_Translation = TypeVar("_Translation", bound=Callable[..., None])

TRANSLATIONS: dict[Opcode, Callable[..., None]] = {}
CONDITIONS: dict[Opcode, Callable[..., str]] = {}  # The test on which each jump is taken.


def translates(*opcodes: Opcode) -> Callable[[_Translation], _Translation]:
    def register(translation: _Translation) -> _Translation:
        TRANSLATIONS.update(dict.fromkeys(opcodes, translation))
        return translation

    return register
