"""Which registers hold a value that may still be read."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, Instruction
from nox.bytecode.opcodes import CONSTANTS, Kind, Operand

LONGEST_ANALYSED = 2_000  # Instructions. The work grows faster than a function does.
_WRITTEN = (Kind.OUT, Kind.OUT_PRIMITIVE, Kind.OUT_REFERENCE, Kind.OUT_IF_ANY)
_READ = (Kind.PRIMITIVE, Kind.REFERENCE, Kind.VALUE)
_APPENDS = (op.SAPPEND, op.GAPPEND, op.HAPPEND)
NEXTS = (op.ANEXT, op.SNEXT)
_ALL = -1


class Liveness:
    def __init__(self, code: FunctionCode, poll: Callable[[], None] = lambda: None) -> None:
        """`poll` is called before each pass. There is about one for each level of loops."""
        self.code = code
        self._live_before, self._live_after = self._liveness(poll)

    def is_live_after(self, register: Operand, pc: int) -> bool:
        return bool(self._live_after[pc] & _bit(register))

    def is_live_before(self, register: Operand, pc: int) -> bool:
        return bool(self._live_before[pc] & _bit(register))

    def _liveness(self, poll: Callable[[], None]) -> tuple[list[int], list[int]]:
        instructions = self.code.instructions
        used = [sum(map(_bit, set(reads(each)))) for each in instructions]
        # Each way on from an instruction, with the registers that it leaves as they were.
        ways: list[list[tuple[int, int]]] = []
        for pc, instruction in enumerate(instructions):
            kept = ~sum(map(_bit, writes(instruction)))
            ways.append([(target, kept) for target in successors(instruction, pc)])
            if instruction[0] in NEXTS:  # One that has run out writes nothing.
                ways[pc][1] = (pc + 1, _ALL)
        # The ways to the handlers of each `try`, by its last instruction and then by its first.
        tries: defaultdict[int, dict[int, list[tuple[int, int]]]] = defaultdict(dict)
        for handler in sorted(self.code.handlers, key=lambda each: each.covered.start):
            catches = tries[handler.covered.stop - 1].setdefault(handler.covered.start, [])
            catches.append((handler.body.start, ~_bit(handler.register)))
        before, after = [0] * len(instructions), [0] * len(instructions)
        has_changed = True
        while has_changed:
            poll()
            has_changed = False
            # Each enclosing `try`: its start, and what an error there keeps live after and before.
            enclosing = [(0, 0, 0)]
            for pc in reversed(range(len(instructions))):
                while enclosing[-1][0] > pc:
                    enclosing.pop()
                for start, catches in tries[pc].items() if pc in tries else ():
                    if start <= pc:
                        enclosing.append((start, *_joined(before, catches, *enclosing[-1][1:])))
                after[pc], live = _joined(before, ways[pc], *enclosing[-1][1:])
                live |= used[pc]
                has_changed |= live != before[pc]
                before[pc] = live
        return before, after


def _joined(
    before: list[int], ways: list[tuple[int, int]], needed: int, kept_live: int
) -> tuple[int, int]:
    """Adds what these ways need, and the part of that which they do not write themselves."""
    for target, kept in ways:
        needed |= before[target]
        kept_live |= before[target] & kept
    return needed, kept_live


def _bit(register: Operand) -> int:
    return 1 << (2 * register.number + (register.bank == op.REFERENCES))


def successors(instruction: Instruction, pc: int) -> list[int]:
    opcode = instruction[0]
    has_target = Kind.TARGET in opcode.kinds
    targets = [instruction[opcode.kinds.index(Kind.TARGET) + 1]] if has_target else []
    return [*targets, pc + 1] if opcode.falls_through else targets


def reads(instruction: Instruction) -> Iterator[Operand]:
    """Registers only, and each as often as it is read."""
    opcode, *operands = instruction
    for kind, operand in zip(opcode.kinds, operands, strict=True):
        read = operand if kind is Kind.VALUES else (operand,) if kind in _READ else ()
        yield from (each for each in read if each.bank != CONSTANTS)
    if opcode in _APPENDS or opcode in NEXTS:
        yield operands[2 if opcode in NEXTS else 0]


def writes(instruction: Instruction) -> list[Operand]:
    opcode, *operands = instruction
    pairs = zip(opcode.kinds, operands, strict=True)
    return [operand for kind, operand in pairs if kind in _WRITTEN and operand is not None]
