"""Gives each expression its type.

An expression with a mistake has the type `UNKNOWN`, which fits everywhere and is never reported
again.
"""

import re

from nox.analysis import habits, literals, operators, problems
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
    SCALARS,
    STRING,
    UNKNOWN,
    VOID,
    ArrayType,
    StructType,
    Type,
    converts,
    with_article,
)
from nox.syntax import tree

_LITERAL_TYPES = {int: INT, float: DOUBLE, bool: BOOLEAN, str: STRING, type(None): NULL}


class Expressions:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.module = scope.module
        self.calls = Calls(self)
        self._whole_statement: tree.Expression | None = None

    def expect(self, node: tree.Expression, wanted: Type, *, may_box: bool = False) -> None:
        """Check a value against its context. With `may_box`, a scalar can stand for json."""
        match node:
            case tree.Group():
                self.expect(node.inner, wanted, may_box=may_box)
            case tree.Conditional():
                for condition, value in node.arms:
                    self.expect(condition, BOOLEAN)
                    self.expect(value, wanted, may_box=may_box)
                self.expect(node.otherwise, wanted, may_box=may_box)
            case tree.ArrayLiteral() if literals.can_be_array(wanted):
                literals.expect_array(self, node, wanted)
            case tree.ObjectLiteral() if literals.can_be_object(wanted):
                literals.expect_object(self, node, wanted)
            case _:
                self.convert(node, self.value(node, wanted), wanted, may_box=may_box)
                return
        self.module.types[node] = wanted

    def convert(
        self, node: tree.Expression, found: Type, wanted: Type, *, may_box: bool = False
    ) -> None:
        if found is INT and wanted is DOUBLE:
            self.module.widened.add(node)
        elif not converts(found, wanted) and not (may_box and wanted is JSON and found in SCALARS):
            from nox.analysis.rewording import for_conversion

            hint, fix = for_conversion(self.module, node, found, wanted)
            facts = {"wanted": with_article(wanted), "found": with_article(found)}
            self.scope.report(problems.MISMATCH, node, hint=hint, fix=fix, **facts)

    def value(self, node: tree.Expression, hint: Type | None = None) -> Type:
        """The type of an expression that must give a value."""
        return self._not_void(node, self.infer(node, hint))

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
            head_type = self._not_void(link.head, found)
            if isinstance(link, tree.Binary):
                found = types[link] = self._binary(link, head_type, node)
            else:
                found = types[link] = self._link(link, head_type, hint if link is node else None)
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
            self.expect(node.value, wanted, may_box=not isinstance(target, tree.Name))
            return
        found = self.value(node.value)
        if operators.binary_result(node.operator[:-1], wanted, found):
            self.convert(node.value, found, wanted)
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
                    self.value(part)
                return STRING
            case tree.Unary():
                allowed = operators.UNARY_OPERANDS[node.operator]
                return self._one_of(allowed, self.value(node.operand), node, node.operator)
            case tree.Conditional():
                for condition, _ in node.arms:
                    self.expect(condition, BOOLEAN)
                return literals.unify(self, [*(value for _, value in node.arms), node.otherwise])
            case tree.ArrayLiteral():
                return literals.infer_array(self, node)
            case tree.ObjectLiteral():
                literals.expect_object(self, node, JSON)
                return JSON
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
                return self._member(node.name, head)
            case tree.Index():
                return self._index(node, head)
            case tree.Cast():
                return self._cast(node, head)
        assert isinstance(node, tree.Increment)
        target = tree.ungroup(node.head)
        if not self._note_change(target, head, inside_expression=node is not self._whole_statement):
            return UNKNOWN
        return self._one_of(NUMBERS, head, node, node.operator)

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
        if left is not right and left in NUMBERS and right in NUMBERS:
            self.module.widened.add(node.head if left is INT else node.right)
        if left is UNKNOWN or right is UNKNOWN:
            return UNKNOWN
        result = operators.binary_result(node.operator, left, right)
        if result is None and self.scope.would_report(node):
            from nox.analysis.rewording import whole_sum

            is_joining = node.operator == "+" and STRING in (left, right)
            self._report_operands(whole_sum(node, chain) if is_joining else node, left, right)
        return result or UNKNOWN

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

    def _member(self, name: tree.Identifier, head: Type) -> Type:
        if head is JSON or head is UNKNOWN:
            return head
        fields = self.scope.struct(head).fields if isinstance(head, StructType) else {}
        if name.text in fields:
            self.module.symbols[name] = fields[name.text]
            return fields[name.text].type
        meant = habits.method_meant(name.text, self.scope.library.methods(head))
        if meant and not fields:
            self.scope.report(
                problems.MISSING_CALL, name, fix=f"{meant}()", name=meant, what="method"
            )
        elif head is STRING and name.text == "message":
            self.scope.foreign(name, habits.CAUGHT_ERROR)
        elif not literals.may_have_lost_fields(self.scope, head):
            self.scope.unknown(problems.UNKNOWN_FIELD, name, fields, type=head)
        return UNKNOWN

    def _index(self, node: tree.Index, head: Type) -> Type:
        if isinstance(head, ArrayType):
            self.expect(node.index, INT)
            return head.element
        key = self.value(node.index)
        if head is JSON and key not in (INT, STRING, UNKNOWN):
            facts = {"wanted": "a string or an int", "found": with_article(key)}
            hint = habits.conversion_advice(key, INT if key is DOUBLE else STRING)
            self.scope.report(problems.MISMATCH, node.index, hint=hint, fix=None, **facts)
        elif head is not JSON and head is not UNKNOWN:
            hint = habits.indexing_advice(head)
            found = with_article(head)
            self.scope.report(problems.NOT_INDEXABLE, node, hint=hint, found=found)
        return JSON if head is JSON else UNKNOWN

    def _cast(self, node: tree.Cast, head: Type) -> Type:
        target = self.scope.resolve_type(node.type)
        if head not in (JSON, JSON.array, UNKNOWN):
            hint = habits.conversion_advice(head, target)
            if converts(head, JSON):
                hint = "Put it in a `json` variable first, and cast that."
            elif head is INT and target is DOUBLE:
                hint = "Write `x.toDouble()`."
            self.scope.report(problems.BAD_CAST, node, hint=hint, found=with_article(head))
        return target

    def _note_change(
        self, target: tree.Expression, found: Type, *, inside_expression: bool = False
    ) -> bool:
        """Whether `target` can be changed."""
        if isinstance(target, tree.Name):
            variable = self.module.symbols.get(target)
            if isinstance(variable, Variable):
                variable.is_reassigned = True
                variable.changes_inside_expression |= inside_expression
        elif not isinstance(target, tree.Member | tree.Index):
            if found is not UNKNOWN:
                self.scope.report(problems.NOT_ASSIGNABLE, target)
            return False
        return True
