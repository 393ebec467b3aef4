"""Which builder makes the step for each opcode."""

from collections.abc import Callable
from typing import TypeVar

from nox.bytecode.opcodes import Opcode
from nox.vm.frames import Step

_Builder = TypeVar("_Builder", bound=Callable[..., Step])

BUILDERS: dict[Opcode, Callable[..., Step]] = {}


def builds(*opcodes: Opcode) -> Callable[[_Builder], _Builder]:
    def register(builder: _Builder) -> _Builder:
        BUILDERS.update(dict.fromkeys(opcodes, builder))
        return builder

    return register
