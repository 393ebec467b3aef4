"""A function's basic blocks, as compiled code goes through them."""

from itertools import pairwise
from typing import NamedTuple

from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, Instruction
from nox.bytecode.liveness import Liveness, successors
from nox.bytecode.opcodes import Kind

_FOR_THE_DRIVER = (op.RESULT, op.YIELD, op.THROW, op.KILL)


class Unsupported(Exception):
    """The function is more than Python can hold, so it stays interpreted."""


class Block(NamedTuple):
    start: int
    stop: int


class Flow(Liveness):
    def __init__(self, code: FunctionCode) -> None:
        super().__init__(code)
        starts = {0, *(handler.body.start for handler in code.handlers)}
        starts.update(pc for loop in code.map.loops for pc in loop)
        for pc, instruction in enumerate(code.instructions):
            if ends_block(instruction):
                starts.update((pc + 1, *successors(instruction, pc)))
        ordered = sorted(starts)
        self.blocks = {start: Block(start, stop) for start, stop in pairwise(ordered)}

    def last(self, block: Block) -> Instruction:
        return self.code.instructions[block.stop - 1]

    def compiled_successors(self, block: Block) -> list[int]:
        """With a jump's target first."""
        last = self.last(block)
        return [] if always_leaves(last) else successors(last, block.stop - 1)


def always_leaves(instruction: Instruction) -> bool:
    if instruction[0] is op.SCALL:
        return bool(instruction[2].needs_host)
    return instruction[0] in _FOR_THE_DRIVER


def ends_block(instruction: Instruction) -> bool:
    opcode = instruction[0]
    return Kind.TARGET in opcode.kinds or not opcode.falls_through or always_leaves(instruction)
