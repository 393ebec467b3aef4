"""Recognises a loop that counts towards a fixed bound, which Python's `range` runs fastest."""

from typing import NamedTuple

from nox.bytecode import opcodes as op
from nox.bytecode.code import Instruction
from nox.bytecode.liveness import reads, writes
from nox.bytecode.opcodes import CONSTANTS, Operand
from nox.jit import ranges
from nox.jit.facts import Facts, bounds
from nox.jit.flow import Flow
from nox.jit.ranges import Range
from nox.jit.structure import Scope


class Count(NamedTuple):
    counter: Operand
    bound: Operand
    step: Operand
    stride: Range  # What the step may be, without its sign.
    is_rising: bool
    is_inclusive: bool


def counted(flow: Flow, facts: Facts, scope: Scope) -> Count | None:
    loop, code = scope.loop, flow.code
    assert loop is not None
    test, update = code.instructions[loop.end - 1], code.instructions[loop.test - 1]
    is_one_test = flow.blocks[loop.test].stop == loop.end and test[0] in (op.JLT, op.JLE)
    if not is_one_test or test[3] != loop.turn or update[0] not in (op.IADD, op.ISUB):
        return None
    _, counter, old, step = update
    is_rising = update[0] is op.IADD
    tested, bound = test[1:3] if is_rising else test[2:0:-1]
    if counter != old or counter != tested or flow.is_live_before(counter, loop.end):
        return None
    comes_round = [flow.blocks[node].stop for node in scope.ways_to(loop.test)]
    if comes_round != [loop.test] or scope.inner.keys() & set(scope.ways_to(loop.test)):
        return None
    body = code.instructions[loop.turn : loop.test - 1]
    changed = {register for instruction in body for register in writes(instruction)}
    if counter in changed or step in changed | {counter} or bound == counter:
        return None
    # The test may work out its bound, from what the loop does not change.
    changed.add(counter)
    for instruction in code.instructions[loop.test : loop.end - 1]:
        if not changed.isdisjoint(reads(instruction)) or not _is_steady(instruction, body):
            return None
        changed.difference_update(writes(instruction))
    stride = bounds(facts.of(step, facts.at[loop.test]))
    is_step_kept = step.bank == CONSTANTS or step in facts.at[loop.test]
    if bound in changed or stride.low < 1 or not is_step_kept:
        return None
    return Count(counter, bound, step, stride, is_rising, test[0] is op.JLE)


def _is_steady(instruction: Instruction, body: list[Instruction]) -> bool:
    opcode = instruction[0]
    if opcode in ranges.EXACT or opcode is op.LDC:
        return True
    if opcode is op.SCALL and instruction[2].full_name == "string.length":
        return True
    if any(each[0] is op.CALL for each in body):
        return False
    if opcode is op.GLOAD:
        stored = [each[1] for each in body if each[0] is op.GSTORE]
        stored += [each[3] for each in body if each[0] is op.GAPPEND]
        return instruction[2] not in stored
    if any(each[0] is op.SCALL and each[2].changes_receiver for each in body):
        return False
    if opcode is op.HACC:
        changers = (op.JSET, op.HAPPEND)
        return not any(
            each[0] in changers or (each[0] is op.HMOD and each[2] == instruction[3])
            for each in body
        )
    return opcode is op.SCALL and instruction[2].full_name == "array.length"
