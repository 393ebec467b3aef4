"""One entry point as Python source: a whole function, or one loop of a function already running."""

from collections.abc import Callable
from typing import NamedTuple

from nox.bytecode import opcodes as op
from nox.bytecode.code import Instruction, Loop
from nox.bytecode.liveness import NEXTS
from nox.bytecode.opcodes import PRIMITIVES, REFERENCES, Operand
from nox.jit import ranges
from nox.jit.counting import Count, counted
from nox.jit.facts import Ascii, bounds
from nox.jit.flow import Unsupported
from nox.jit.fuel import Credits
from nox.jit.listing import ExitPoint, Listing, Stretch, Walk
from nox.jit.structure import Scope
from nox.jit.translation import CONDITIONS, TRANSLATIONS
from nox.jit.translation.containers import checked
from nox.jit.writer import INDENT, LEAVE, SCRATCH, Lines, Writer
from nox.library.types import DOUBLE, JSON
from nox.syntax.tokens import INT_MAX, INT_MIN

STATE = ("fuel", "purse", "meter", "shared", "longest", "largest", "remember")
_LONGEST_STRETCH = 4096  # Instructions that a counted loop pays for at once.


class _Arm(NamedTuple):
    lines: Lines
    falls_out: bool


def emit(out: Writer, loop: Loop | None, advance: Callable[[int], int], given: int) -> Listing:
    """`given` is the credit with which it is entered."""
    code = out.code
    try:
        _Emitter(out, Scope(out.flow, loop), advance, given).write()
    except RecursionError:
        raise Unsupported from None
    callees = sorted({each[2] for each in code.instructions if each[0] is op.CALL})
    parameters = ["window"] if loop else [str(each) for each in code.parameters]
    heading = [
        f"def bind({', '.join([*STATE, *(f'f{number}' for number in callees)])}):",
        f"{INDENT}def run({', '.join([*parameters, 'stack'])}):",
        f"{INDENT * 2}nonlocal fuel",
    ]
    source = "\n".join([*heading, *(INDENT * 2 + text for text, _ in out.lines)])
    scratch = " = ".join(f"t{number}" for number in range(out.most_scratch))
    entry = ExitPoint(loop.test if loop else 0, given)
    exits = [entry] * len(heading) + [point for _, point in out.lines]
    return Listing(source.replace(SCRATCH, scratch) + "\n", exits)


class _Emitter:
    """The methods that write a part tell whether control can fall out at its end."""

    def __init__(self, out: Writer, top: Scope, advance: Callable[[int], int], given: int) -> None:
        self.out = out
        self.flow = out.flow
        self.top = top
        self.given = given
        self.credits = Credits(out.flow, top, advance, given)
        self.skipped: set[int] = set()  # The updates of counted loops, which `range` does.

    def write(self) -> None:
        out, loop = self.out, self.top.loop
        if loop is None:
            self._pay(self.given, 0)
            self._tree(self.top, 0)
            return
        registers = [Operand(PRIMITIVES, number) for number in range(out.code.primitives)]
        registers += [Operand(REFERENCES, number) for number in range(out.code.references)]
        if registers:
            unpacking = f"{', '.join(map(str, registers))}, = unpack(window, {len(registers)})"
            out.between(unpacking, pc=loop.test, credit=0)
        self._pay(0, loop.test)
        if self._loop(self.top):
            out.between(LEAVE, pc=loop.end, credit=0)

    def _pay(self, credit: int, target: int, ahead: int = 0) -> None:
        """Bring the credit to what the target needs, less any that has been paid `ahead`."""
        needed = self.credits.at[target]
        owed = needed - credit - ahead
        if owed > 0:
            lines = [f"if (fuel := fuel - {owed}) < 0:", INDENT + LEAVE]
            self.out.between(*lines, pc=target, credit=needed)
        elif owed < 0:
            self.out.between(f"fuel += {-owed}", pc=target, credit=needed)

    def _tree(self, scope: Scope, node: int) -> bool:
        """A node, and all that can be reached only through it."""
        while True:
            falls_out = self._node(scope, node)
            merges = scope.merges[node]
            is_last_plain = bool(merges) and merges[-1] not in scope.skippable
            for merge in merges[: len(merges) - is_last_plain]:
                falls_out = self._merge(scope, merge)
            if not is_last_plain:
                return falls_out
            node = merges[-1]  # Without recursing, since a function may be a long row of `if`s.

    def _merge(self, scope: Scope, merge: int) -> bool:
        if merge not in scope.skippable:
            return self._tree(scope, merge)
        with self.out.aside() as lines:
            self._tree(scope, merge)
        if lines:
            self.out.between(f"if go == {merge}:", pc=merge, credit=self.credits.at[merge])
            self.out.nest(lines)
        return True

    def _node(self, scope: Scope, node: int) -> bool:
        out, targets = self.out, scope.successors[node]
        if node in scope.inner:
            if not self._loop(scope.inner[node]):
                return False
            return self._jump(scope, node, targets[0], self.credits.at[targets[0]])
        opcode, *operands = self._all_but_last(node)
        if opcode in CONDITIONS:
            condition = CONDITIONS[opcode](out, *operands)
            out.flush()
            return self._branch(scope, node, condition, out.exit_point())
        self._translate()
        out.flush()
        return bool(targets) and self._jump(scope, node, targets[0], out.credit)

    def _all_but_last(self, node: int) -> Instruction:
        """Write a block up to its last instruction, and give that."""
        out, block = self.out, self.flow.blocks[node]
        out.known, out.credit = out.facts.at[node].copy(), self.credits.at[node]
        for pc in range(block.start, block.stop - 1):
            out.move_to(pc)
            self._translate()
        out.move_to(block.stop - 1)
        return out.instruction

    def _translate(self) -> None:
        out = self.out
        opcode, *operands = out.instruction
        if opcode is not op.JMP and out.pc not in self.skipped:
            TRANSLATIONS[opcode](out, *operands)
        out.facts.apply(out.instruction, out.known)
        out.credit -= self.credits.cost(out.instruction)

    def _branch(self, scope: Scope, node: int, condition: str, point: ExitPoint) -> bool:
        out, credit = self.out, self.out.credit - 1
        first, second = (self._arm(scope, node, each, credit) for each in scope.successors[node])
        # An arm that ends early goes first, so that the other needs no `else`.
        if _is_better_first(second, first):
            first, second, condition = second, first, f"not ({condition})"
        out.lines.append((f"if {condition}:", point))
        out.nest(first.lines or [("pass", point)])
        if not first.falls_out:
            out.lines += second.lines
        elif second.lines:
            out.lines.append(("else:", point))
            out.nest(second.lines)
        return first.falls_out or second.falls_out

    def _arm(self, scope: Scope, node: int, target: int, credit: int, ahead: int = 0) -> _Arm:
        with self.out.aside() as lines:
            return _Arm(lines, self._jump(scope, node, target, credit, ahead))

    def _jump(self, scope: Scope, node: int, target: int, credit: int, ahead: int = 0) -> bool:
        self._pay(credit, target, ahead)
        if scope.is_node(target) and target not in scope.all_merges:
            return self._tree(scope, target)
        lines = [f"go = {target}"] if (node, target) in scope.announced else []
        if not scope.is_node(target):
            lines = ["continue" if target == scope.root else "break"]
        self.out.between(*lines, pc=target, credit=self.credits.at[target])
        return scope.is_node(target)

    def _loop(self, scope: Scope) -> bool:
        out, loop = self.out, scope.loop
        assert loop is not None
        if out.code.instructions[loop.test][0] in NEXTS:
            self._foreach(scope, loop)
        elif count := counted(self.flow, out.facts, scope):
            self._counted(scope, loop, count)
        else:
            out.between("while True:", pc=loop.test, credit=self.credits.at[loop.test])
            with out.aside() as body:
                self._tree(scope, loop.test)
            out.nest(body)
        return bool(scope.ways_to(loop.end))

    def _foreach(self, scope: Scope, loop: Loop) -> None:
        out, credit = self.out, self.credits.at[loop.test]
        opcode, item, items, index, _, *wanted = out.code.instructions[loop.test]
        iterator, outer = f"i{loop.test}", out.walks
        kind = "list" if opcode is op.ANEXT else "str"
        start = f"resume({items}, {index})" if scope is self.top else f"iter({items})"
        opening = [f"if type({items}) is not {kind}:", INDENT + LEAVE, f"{iterator} = {start}"]
        out.between(*opening, f"for {item} in {iterator}:", pc=loop.test, credit=credit)
        with out.aside() as body:
            out.walks = (*outer, Walk(iterator, str(index), 1))
            out.move_to(loop.test)
            if opcode is op.SNEXT:
                charge = [f"if {item} > last_shared:", f"{INDENT}admit_text(meter, {item})"]
                is_free = isinstance(out.facts.at[loop.test].get(items), Ascii)
                out.between(*([] if is_free else charge), pc=loop.test, credit=credit)
            elif wanted[0].plain is DOUBLE or (
                out.aliasing.suspects_arrays and wanted[0] is not JSON
            ):
                # A loop's double may be given an array of ints.
                check = f"{item} = {checked(out, str(item), wanted[0])}"
                out.between(check, pc=loop.test, credit=credit)
            out.walks = (*outer, Walk(iterator, str(index), 0))
            self._jump(scope, loop.test, loop.turn, credit - 1)
        out.walks = outer
        out.nest(body)

    def _counted(self, scope: Scope, loop: Loop, count: Count) -> None:
        out, credit = self.out, self.credits.at[loop.test]
        self._all_but_last(loop.test)
        (bound,) = out.take(count.bound)
        out.flush()
        turn_cost = self.credits.at[loop.turn] - out.credit + 1
        stop, sign = f"s{loop.test}", "+" if count.is_rising else "-"
        out.statement(f"{stop} = {bound}" + f" {sign} 1" * count.is_inclusive)
        step = out.settled(count.step)[0].text
        overshoot = ranges.EXACT[op.IADD if count.is_rising else op.ISUB]
        last = bounds(out.facts.at[loop.turn].get(count.counter))
        if not overshoot(last, count.stride).fits:
            beyond = f"> {INT_MAX + 1}" if count.is_rising else f"< {INT_MIN - 1}"
            lines = [f"if {stop} {sign} {step} {beyond}:", INDENT + LEAVE]
            out.between(*lines, pc=loop.test, credit=credit)
        self.skipped.add(loop.test - 1)
        left = out.credit - 1
        is_simple = count.is_rising and self._is_straight(scope)
        stretch = Stretch(str(count.counter), f"e{loop.test}", step, turn_cost, 1)
        if is_simple and self._stretched(scope, loop, stretch, left):
            return
        reach = f"{count.counter}, {stop}, {'' if count.is_rising else '-'}{step}"
        out.between(f"for {count.counter} in range({reach}):", pc=loop.test, credit=credit)
        out.nest(self._arm(scope, loop.test, loop.turn, left).lines)

    def _is_straight(self, scope: Scope) -> bool:
        """Whether every turn that is begun comes round again, unless it leaves."""
        assert scope.loop is not None
        returns = any(self.flow.last(self.flow.blocks[node])[0] is op.RET for node in scope.order)
        return not (scope.inner or returns) and scope.ways_to(scope.loop.end) == [scope.root]

    def _stretched(self, scope: Scope, loop: Loop, stretch: Stretch, left: int) -> bool:
        """Pay for many turns at once, if none of them can take long."""
        out, credit = self.out, self.credits.at[loop.test]
        (counter, end, step, cost, _), stop = stretch, f"s{loop.test}"
        out.is_costly, out.stretch = False, stretch
        body = self._arm(scope, loop.test, loop.turn, left, ahead=cost).lines
        out.stretch = None if out.is_costly else stretch._replace(begun=0)
        if out.is_costly:
            return False
        reach, turns = f"{max(_LONGEST_STRETCH // cost, 1)}", f"({end} - {counter})"
        if step != "1":
            reach, turns = f"{reach} * {step}", f"(({end} - {counter} - 1) // {step} + 1)"
        out.between(
            f"while {counter} < {stop}:",
            f"{INDENT}{end} = {stop} if {stop} - {counter} <= {reach} else {counter} + {reach}",
            f"{INDENT}if (fuel := fuel - {turns} * {cost}) < 0:",
            f"{INDENT * 2}{LEAVE}",
            f"{INDENT}for {counter} in range({counter}, {end}, {step}):",
            pc=loop.test,
            credit=credit,
        )
        out.stretch = None
        out.nest([(INDENT + text, point) for text, point in body])
        out.between(f"{INDENT}{counter} = {end}", pc=loop.test, credit=credit)
        return True


def _is_better_first(arm: _Arm, other: _Arm) -> bool:
    if arm.falls_out != other.falls_out:
        return other.falls_out
    return len(arm.lines) < len(other.lines) if not arm.falls_out else not other.lines
