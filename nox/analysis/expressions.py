"""Gives each expression its type.

An expression with a mistake has the type `UNKNOWN`, which fits everywhere and is never reported
again.
"""

import re
from bisect import insort

from nox.analysis import access, habits, lambdas, literals, nulls, operators, problems
from nox.analysis.calls import Calls
from nox.analysis.model import Variable
from nox.analysis.scope import Scope
from nox.library.types import (
    BOOLEAN,
    BY_KEYWORD,
    DOUBLE,
    INT,
    JSON,
    NULL,
    NUMBERS,
    STRING,
    UNKNOWN,
    VOID,
    MapType,
    StructType,
    Type,
    is_accepted,
    needs_conversion,
    with_article,
)
from nox.syntax import tree

_REDUCE_ADVICE = "To add up doubles with `reduce`, start from `0.0`. To round, write `x.toInt()`."
_LITERAL_TYPES = {int: INT, float: DOUBLE, bool: BOOLEAN, str: STRING, type(None): NULL}


class Expressions:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.module = scope.module
        self.calls = Calls(self)
        self.array_changes = 0  # How many places so far may have changed an array.
        self._sent: set[tree.Expression] = set()
        self._whole_statement: tree.Expression | None = None

    def expect(self, node: tree.Expression, wanted: Type) -> None:
        """Check a value against its context."""
        match node:
            case tree.Group():
                self.expect(node.inner, wanted)
            case tree.Conditional():
                for condition, value in node.arms:
                    self.expect(condition, BOOLEAN)
                    self.expect(value, wanted)
                self.expect(node.otherwise, wanted)
            case tree.ArrayLiteral() if literals.can_be_array(wanted):
                literals.expect_array(self, node, wanted)
            case tree.ObjectLiteral() if literals.can_be_object(wanted):
                literals.expect_object(self, node, wanted)
            case tree.Lambda() if wanted is UNKNOWN:
                lambdas.check_stray(self, node)
            case _:
                self.convert(node, self.value(node, wanted), wanted)
                return
        self.module.types[node] = wanted

    def expect_sent(self, node: tree.Expression, wanted: Type) -> None:
        """Check the argument of a tool."""
        from nox.analysis.sent import parts_of

        self._sent.update(parts_of(node))
        self.expect(node, wanted)

    def check_choices(self, node: tree.Expression, holder: Type | None, field: str) -> None:
        if isinstance(holder, StructType) and field in holder.choices:
            from nox.analysis.sent import check_choices

            check_choices(self, node, holder.choices[field])

    def convert(self, node: tree.Expression, found: Type, wanted: Type) -> None:
        if found is wanted:
            return
        if not is_accepted(found, wanted):
            from nox.analysis.rewording import for_conversion
            from nox.analysis.sent import misfit

            if (advice := misfit(found, wanted) if node in self._sent else "") is None:
                return
            hint, fix = for_conversion(self.module, node, found, wanted)
            hint = hint or advice
            if (found, wanted) == (DOUBLE, INT) and self.scope.lambdas:
                hint = _REDUCE_ADVICE if len(self.scope.lambdas[-1].parameters) > 1 else hint
            facts = {"wanted": with_article(wanted), "found": with_article(found)}
            self.scope.report(problems.MISMATCH, node, hint=hint, fix=fix, **facts)
        elif needs_conversion(found, wanted):
            self.module.converted[node] = wanted.plain if found.is_primitive else wanted

    def value(self, node: tree.Expression, hint: Type | None = None) -> Type:
        """The type of an expression that must give a value."""
        return self._not_void(node, self.infer(node, hint))

    def plain(self, node: tree.Expression, found: Type) -> Type:
        """For a value that must not be null if it is a number or a boolean."""
        self.convert(node, found, found.plain)
        return found.plain

    def evaluation(self, node: tree.Expression) -> None:
        self._whole_statement = node
        self.infer(node)

    def infer(self, node: tree.Expression, hint: Type | None = None) -> Type:
        types = self.module.types
        if not isinstance(node, tree.Chained):
            found = types[node] = self._operand(node)
            return found
        head, links = tree.unchain(node)
        first = self.calls.in_namespace(head, links[0])
        if first is not None:
            found = types[links.pop(0)] = first
        elif isinstance(links[0], tree.Cast) and isinstance(tree.ungroup(head), tree.ArrayLiteral):
            self.expect(head, JSON)
            found = JSON
        else:
            found = self.infer(head)
        for link in links:
            own_hint = hint if link is node else None
            if isinstance(link, tree.Rejoin):
                found = found.nullable
            elif isinstance(link, tree.Binary) and link.operator != "??":
                found = self._binary(link, self._not_void(link.head, found), node)
            else:
                found = self._link(link, self._not_void(link.head, found), own_hint)
            types[link] = found
        return found

    def assignment(self, node: tree.Assignment) -> None:
        target = tree.ungroup(node.target)
        if node.operator == "=" and isinstance(target, tree.Name):
            variable = self._variable(target)
            wanted = self.module.types[target] = variable.type if variable else UNKNOWN
        else:
            wanted = self.value(target)
        if not self._note_change(target, wanted):
            wanted = UNKNOWN
        if node.operator == "=":
            self.expect(node.value, wanted)
            if isinstance(target, tree.Member):
                self.check_choices(node.value, self.module.types.get(target.head), target.name.text)
            return
        found = self.value(node.value)
        if operators.binary_result(node.operator[:-1], wanted, found):
            self.convert(node.value, found, wanted.plain)
        elif UNKNOWN not in (wanted, found):
            self._report_operands(node, wanted, found)

    def _not_void(self, node: tree.Expression, found: Type) -> Type:
        if found is not VOID:
            return found
        self.scope.report(problems.NO_VALUE, node)
        return UNKNOWN

    def _operand(self, node: tree.Expression) -> Type:
        match node:
            case tree.Name():
                variable = self._variable(node)
                if variable:
                    variable.is_read = True
                    return variable.type
            case tree.Literal():
                if isinstance(node.value, str) and "${" in node.value:
                    self._warn_of_hole(node)
                return _LITERAL_TYPES[type(node.value)]
            case tree.Call():
                return self.calls.plain(node)
            case tree.Group():
                return self.infer(node.inner)
            case tree.Template():
                for part in node.parts:
                    self.value(part, JSON if isinstance(part, tree.Binary) else None)
                return STRING
            case tree.Unary():
                allowed = operators.UNARY_OPERANDS[node.operator]
                found = self.plain(node.operand, self.value(node.operand))
                return self._one_of(allowed, found, node, node.operator)
            case tree.Conditional():
                for condition, _ in node.arms:
                    self.expect(condition, BOOLEAN)
                return literals.unify(self, [*(value for _, value in node.arms), node.otherwise])
            case tree.ArrayLiteral():
                return literals.infer_array(self, node, may_mix=bool(self.scope.lambdas))
            case tree.ObjectLiteral():
                literals.expect_object(self, node, JSON)
                return JSON
            case tree.Lambda():
                self.scope.report(problems.LAMBDA_AS_VALUE, node)
                lambdas.check_stray(self, node)
        return UNKNOWN

    def _warn_of_hole(self, node: tree.Literal) -> None:
        """`"${name}"` is most likely a slip where `name` is a variable. A template escapes it."""
        typed = self.module.file.source.text[node.start : node.end]
        hole = re.search(r"(?<!\\)\$\{(\w+)\}", typed)
        if hole and self.scope.variable(hole[1]):
            self.scope.report(problems.HOLE_IN_STRING, node, name=hole[1])

    def _variable(self, node: tree.Name) -> Variable | None:
        scope, name = self.scope, node.text
        variable = scope.variable(name)
        if variable:
            self.module.symbols[node] = variable
            if variable in scope.uninferred:
                cause = "here, before its declaration"
                scope.report(problems.NOT_INFERRED, node, name=name, cause=cause)
        elif name in self.module.functions:
            scope.report(problems.MISSING_CALL, node, name=name, what="function")
        elif name in self.module.structs or name in BY_KEYWORD:
            scope.report(problems.NOT_A_VALUE, node, name=name, what="a type")
        elif name in scope.library.namespaces or scope.alias(node):
            scope.report(problems.NOT_A_VALUE, node, name=name, what="a namespace")
        elif name in habits.NAMES:
            scope.foreign(node, habits.NAMES[name])
        else:
            scope.unknown(problems.UNKNOWN_VARIABLE, node, scope.variable_names())
        return variable

    def _link(self, node: tree.Chained, head: Type, hint: Type | None) -> Type:
        match node:
            case tree.MethodCall():
                return self.calls.method(node, head, hint)
            case tree.Member():
                return access.member(self, node.name, head)
            case tree.Index():
                return access.index(self, node, head)
            case tree.Cast():
                return access.cast(self, node, head)
            case tree.NullTest():
                return nulls.tested(self, node, head, "?.").plain
            case tree.Binary():
                return nulls.fallback(self, node, head, hint)
        assert isinstance(node, tree.Increment)
        target = tree.ungroup(node.head)
        if not self._note_change(target, head, inside_expression=node is not self._whole_statement):
            return UNKNOWN
        return self._one_of(NUMBERS, head.plain, node, node.operator)

    def _one_of(self, allowed: tuple[Type, ...], found: Type, node: tree.Node, sign: str) -> Type:
        if found in allowed or found is UNKNOWN:
            return found
        hint = habits.unary_advice(sign, found, allowed[0])
        facts = {"operator": sign, "found": with_article(found)}
        self.scope.report(problems.BAD_OPERAND, node, hint=hint, fix=None, **facts)
        return UNKNOWN

    def _binary(self, node: tree.Binary, left: Type, chain: tree.Expression) -> Type:
        is_literal = isinstance(tree.ungroup(node.right), tree.ArrayLiteral)
        if is_literal and node.operator in operators.EQUALITY and literals.can_be_array(left):
            self.expect(node.right, left)
            return BOOLEAN
        right = self.value(node.right)
        if node.operator not in operators.EQUALITY:
            left, right = self.plain(node.head, left), self.plain(node.right, right)
        if left is not right and left in NUMBERS and right in NUMBERS:
            self.module.converted[node.head if left is INT else node.right] = DOUBLE
        if left is UNKNOWN or right is UNKNOWN:
            return UNKNOWN
        result = operators.binary_result(node.operator, left, right)
        if node.operator in operators.ORDERING and any(
            map(self._reads_length, (node.head, node.right))
        ):
            result = None
        if result is None and self.scope.would_report(node):
            from nox.analysis.rewording import whole_sum

            is_joining = node.operator == "+" and STRING in (left, right)
            self._report_operands(whole_sum(node, chain) if is_joining else node, left, right)
        return result or UNKNOWN

    def _reads_length(self, node: tree.Expression) -> bool:
        """`j.length` is far likelier a slip for the method than a key, so it needs a cast."""
        is_named = isinstance(node, tree.Member) and node.name.text == "length"
        return is_named and self.module.types[node] is JSON

    def _report_operands(
        self, node: tree.Binary | tree.Assignment, left: Type, right: Type
    ) -> None:
        from nox.analysis.rewording import for_operands

        hint, fix = for_operands(self.module, node, node.operator, left, right)
        facts = {
            "operator": node.operator,
            "left": with_article(left),
            "right": with_article(right),
        }
        self.scope.report(problems.BAD_OPERANDS, node, hint=hint, fix=fix, **facts)

    def _note_change(
        self, target: tree.Expression, found: Type, *, inside_expression: bool = False
    ) -> bool:
        """Whether `target` can be changed."""
        if isinstance(target, tree.Name):
            variable = self.module.symbols.get(target)
            if isinstance(variable, Variable):
                variable.is_reassigned = True
                variable.changes_inside_expression |= inside_expression
                self._note_change_by_lambda(variable)
        elif not isinstance(target, tree.Member | tree.Index):
            if found is not UNKNOWN:
                self.scope.report(problems.NOT_ASSIGNABLE, target)
            return False
        elif isinstance(target, tree.Index):
            self.array_changes += not isinstance(self.module.types.get(target.head), MapType)
        return True

    def _note_change_by_lambda(self, variable: Variable) -> None:
        start = self.scope.lambdas[-1].start if self.scope.lambdas else 0
        if variable.kind != "global" and variable.identifier.start < start:
            if not isinstance(variable.changing_lambdas, list):
                variable.changing_lambdas = []
            insort(variable.changing_lambdas, start)
