"""What running some code may do, to tell whether it matters when it is run."""

from __future__ import annotations

from collections.abc import Iterable

from nox.analysis.model import Function, Module, ResolvedCall, Variable
from nox.library.registry import Effect
from nox.library.types import DOUBLE, NULL, SCALARS, StructType, Type, innermost
from nox.syntax import tree
from nox.syntax.walking import walk
from nox_lsp.features.extraction.selection import target_of, variable_of


class Conduct:
    """Of some nodes and all that they call. Whatever is not known to be harmless counts."""

    def __init__(self, module: Module, nodes: Iterable[tree.Node]) -> None:
        self.may_fail = False  # Or never end.
        self.looks = False  # Inside a container.
        self.acts = False  # On a container, or on the world.
        self.read: set[Variable] = set()
        self.assigned: set[Variable] = set()
        self._called: set[Function] = set()
        self._pending = [(module, node, False) for node in nodes]
        while self._pending:
            self._module, root, self._is_in_call = self._pending.pop()
            for node in walk(root):
                self._note(node)

    @property
    def is_inert(self) -> bool:
        """Whether it only works a value out from variables."""
        return not (self.may_fail or self.looks or self.acts or self.assigned)

    def commutes_with(self, other: Conduct) -> bool:
        return not (self._disturbs(other) or other._disturbs(self))

    def _disturbs(self, other: Conduct) -> bool:
        # What has or has not been done when an error comes can be seen from a `catch`.
        if other.may_fail and (self.may_fail or self.acts or self.assigned):
            return True
        is_seen = self.acts and (other.looks or other.acts)
        return is_seen or bool(self.assigned & (other.read | other.assigned))

    def _note(self, node: tree.Node) -> None:
        module = self._module
        self._note_variable(node, self.read)
        if target := target_of(node):
            self._note_variable(target, self.assigned)
            self.acts |= not isinstance(target, tree.Name)
        if isinstance(node, tree.Expression):
            self.may_fail |= node in module.converted and not module.types[node].is_primitive
            if call := module.calls.get(node):
                self._note_call(call)
        match node:
            case tree.Member() | tree.Index() | tree.Foreach():
                self.may_fail = self.looks = True
            case tree.Throw() | tree.While() | tree.For():
                self.may_fail = True
            case tree.Yield():
                self.may_fail = self.looks = self.acts = True
            case tree.Cast() if not module.types[node.head].is_primitive:
                self.may_fail = self.looks = True
                self.acts |= isinstance(innermost(module.types[node]), StructType)  # Defaults.
            case tree.Unary(operand=operand) | tree.Increment(head=operand):
                self.may_fail |= not module.types[tree.ungroup(operand)].is_primitive
            case tree.Binary():
                self._note_operator(node.head, node.operator, node.right)
            case tree.Assignment() if target and node.operator != "=":
                self._note_operator(target, node.operator[:-1], node.value)
            case tree.Template() if not all(is_scalar(module.types[each]) for each in node.parts):
                self.may_fail = self.looks = True

    def _note_variable(self, node: tree.Node, found: set[Variable]) -> None:
        variable = variable_of(self._module, node)
        if variable and (variable.kind == "global" or not self._is_in_call):
            found.add(variable)

    def _note_operator(self, left: tree.Expression, sign: str, right: tree.Expression) -> None:
        types = [self._module.types[each] for each in (left, right)]
        if sign in ("==", "!="):
            if NULL not in types and not all(map(is_scalar, types)):
                self.may_fail = self.looks = True
        elif sign in ("/", "%") and DOUBLE not in types:
            divides = isinstance(right, tree.Literal) and right.value != 0
            self.may_fail |= not (divides and types[0].is_primitive)
        elif sign != "??":
            self.may_fail |= not all(
                type_.is_primitive or isinstance(node, tree.Literal | tree.Template)
                for node, type_ in zip((left, right), types, strict=True)
            )

    def _note_call(self, call: ResolvedCall) -> None:
        target, module = call.target, self._module
        if isinstance(target, Function):
            self.may_fail |= self._is_in_call and target in self._called  # It may recurse.
            if target not in self._called:
                self._called.add(target)
                self._pending.append((target.module, target.declaration, True))
            return
        self.may_fail = True
        self.looks |= not all(is_scalar(module.types[each]) for each in call.arguments)
        is_outward = not target.effects <= {Effect.CPU, Effect.ALLOC}
        self.acts |= target.changes_receiver or target.takes_type or is_outward
        # The name of a function stands for a lambda that is not in the tree.
        if call.lambda_ and call.lambda_.node.pivot == call.lambda_.node.start:
            self._pending.append((module, call.lambda_.node, self._is_in_call))


def is_scalar(type_: Type) -> bool:
    return type_.plain in SCALARS or type_ is NULL
