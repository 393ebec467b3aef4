"""Blocks as nested loops and branches.

Within one scope, a loop's body or a whole function, every jump goes forwards. A node that has one
way in is written at the jump to it. One with several is a *merge*, and is written after the last
node that every way to it passes.
"""

from __future__ import annotations

from collections import defaultdict

from nox.bytecode.code import Loop
from nox.jit.flow import Flow


class Scope:
    """Nodes go by their first instruction, and an inner loop by its test."""

    def __init__(self, flow: Flow, loop: Loop | None) -> None:
        self.loop = loop
        self.root = loop.test if loop else 0
        self.inner: dict[int, Scope] = {}
        self.successors: dict[int, list[int]] = {}
        self._find_nodes(flow)
        # A loop's test stands after its body, but is run before it.
        self.order = sorted(self.successors, key=lambda node: (node < self.root, node))
        self.merges: defaultdict[int, list[int]] = defaultdict(list)  # Those after each node.
        self._place_merges()
        self.all_merges = {merge for each in self.merges.values() for merge in each}
        self.skippable: set[int] = set()  # Merges that some jump must get past.
        self.announced: set[tuple[int, int]] = set()  # Jumps that must say where they are going.
        self._find_skips()

    def is_node(self, target: int) -> bool:
        """Otherwise, a jump there is a `continue` or a `break`."""
        return self.loop is None or target not in (self.loop.test, self.loop.end)

    def ways_to(self, target: int) -> list[int]:
        return [node for node in self.order if target in self.successors[node]]

    def _find_nodes(self, flow: Flow) -> None:
        # A loop whose test is the literal `false` has no test, and its body is never reached.
        loops = {each.test: each for each in flow.code.map.loops if each.test < each.end}
        pending = [self.root]
        while pending:
            node = pending.pop()
            if node in self.successors:
                continue
            if node in loops and node != self.root:
                inner = self.inner[node] = Scope(flow, loops[node])
                targets = [loops[node].end] if inner.ways_to(loops[node].end) else []
            else:
                targets = flow.compiled_successors(flow.blocks[node])
            self.successors[node] = targets
            pending += filter(self.is_node, targets)

    def _place_merges(self) -> None:
        position = {node: number for number, node in enumerate(self.order)}
        sources: defaultdict[int, list[int]] = defaultdict(list)
        dominator: dict[int, int] = {}
        for node in self.order:
            if sources[node]:
                common, *others = sources[node]
                for other in others:
                    while common != other:
                        if position[common] > position[other]:
                            common = dominator[common]
                        else:
                            other = dominator[other]
                dominator[node] = common
                if others:
                    self.merges[common].append(node)
            for target in filter(self.is_node, self.successors[node]):
                sources[target].append(node)

    def _find_skips(self) -> None:
        """Falling out of a node runs into the merges that are `ahead` of it, nearest first."""
        ahead: dict[int, tuple[int, ...]] = {self.root: ()}
        jumps = []
        for node in self.order:
            merges = self.merges[node]
            coming = (*merges, *ahead[node])
            ahead.update((merge, coming[count:]) for count, merge in enumerate(merges, 1))
            for target in filter(self.is_node, self.successors[node]):
                if target in self.all_merges:
                    passed = coming[: coming.index(target)]
                    self.skippable.update(passed)
                    jumps.append((node, target, bool(passed)))
                else:
                    ahead[target] = coming
        self.announced = {
            (node, target) for node, target, passes in jumps if passes or target in self.skippable
        }
