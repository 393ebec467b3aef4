"""Where compiled code pays for its instructions.

It pays ahead. At the start of each block it holds a known *credit*: the cost of the likeliest way
from there to a return, going round no loop. A jump along that way pays nothing, and any other pays
or gets back the difference. So most turns of a loop make one payment, and a call that returns at
once makes none, since its caller has paid for that much. Leaving gives the credit back.
"""

from collections.abc import Callable
from heapq import heappop, heappush

from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, Instruction
from nox.bytecode.liveness import successors
from nox.jit.flow import Flow, always_leaves
from nox.jit.structure import Scope

_MOST_SEARCHED = 48


def shortest_run(code: FunctionCode) -> int:
    """What a caller pays for: the fewest instructions that end a call or leave, or else 1.

    Any less will do too, so the search is short.
    """
    level, seen, count = {0}, {0}, 1
    while level:
        if len(seen) > _MOST_SEARCHED:
            return count
        following = set()
        for pc in level:
            instruction = code.instructions[pc]
            if instruction[0] is op.RET or always_leaves(instruction):
                return count
            following.update(successors(instruction, pc))
        level, count = following - seen, count + 1
        seen |= level
    return 1


class Credits:
    def __init__(self, flow: Flow, scope: Scope, advance: Callable[[int], int], given: int) -> None:
        """`advance` gives a function's `shortest_run`, and `given` is the credit on entry."""
        self._flow = flow
        self._advance = advance
        self._given = given
        self._costs = {
            start: sum(map(self.cost, flow.code.instructions[start:stop]))
            for start, stop in flow.blocks.values()
        }
        self._ways_out: dict[Scope, int | None] = {}
        self.at: dict[int, int] = {}
        if scope.loop:
            self.at[scope.loop.end] = 0
            self._plan_loop(scope)
        else:
            self._plan(scope)

    def cost(self, instruction: Instruction) -> int:
        return 1 + self._advance(instruction[2]) if instruction[0] is op.CALL else 1

    def _plan_loop(self, scope: Scope) -> None:
        assert scope.loop is not None
        way_out, own = self._way_out(scope), self._costs[scope.root]
        if way_out is None:
            self.at[scope.root] = max(self._given, own)
        else:
            self.at[scope.root] = way_out + self.at[scope.loop.end]
        self._plan(scope)

    def _plan(self, scope: Scope) -> None:
        going_round = {scope.root} if scope.loop else set()
        for node in reversed(scope.order):
            targets = scope.successors[node]
            staying = [target for target in targets if target in going_round]
            going_round.update([node] if staying else ())
            if node in scope.inner:
                self._plan_loop(scope.inner[node])
            elif node != scope.root or not scope.loop:
                self.at[node] = self._costs[node] + self._likeliest(staying or targets)

    def _likeliest(self, targets: list[int]) -> int:
        if len(targets) == 2 and self._is_else_if(targets[0]):
            return self.at[targets[0]]  # Or each further test would need a payment of its own.
        return min((self.at[target] for target in targets), default=0)

    def _is_else_if(self, target: int) -> bool:
        flow = self._flow
        before = flow.code.instructions[target - 1]
        is_else = before[0] is op.JMP and before[1] > target and target in flow.code.map.pauses
        is_test = target not in flow.code.map.statements
        return is_else and is_test and len(flow.compiled_successors(flow.blocks[target])) == 2

    def _way_out(self, scope: Scope) -> int | None:
        """The least cost from a loop's test to its end, if it can get there."""
        assert scope.loop is not None
        if scope not in self._ways_out:
            self._ways_out[scope] = None
            queue, seen = [(0, scope.root)], set()
            while queue:
                cost, node = heappop(queue)
                if node == scope.loop.end:
                    self._ways_out[scope] = cost
                    break
                if node not in seen:
                    seen.add(node)
                    inner = scope.inner.get(node)
                    cost += (self._way_out(inner) or 0) if inner else self._costs[node]
                    for target in scope.successors[node]:
                        heappush(queue, (cost, target))
        return self._ways_out[scope]
