"""Checks the arguments of a call to the library, and settles the stand-ins of its signature."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from nox.analysis import lambdas, literals, problems
from nox.analysis.model import ResolvedCall
from nox.analysis.signatures import signature
from nox.library import STANDARD_LIBRARY
from nox.library.registry import Gather, Lambda, LibraryFunction, Parameter
from nox.library.types import (
    ANY_MAP,
    CHOSEN,
    DOUBLE,
    ELEMENT,
    FALLBACK,
    GIVEN,
    INT,
    JSON,
    KEY,
    MAYBE_ELEMENT,
    NULL,
    NUMBER,
    SCALAR,
    SCALARS,
    SORT_KEY,
    STRING,
    TOTAL,
    TYPE_NAME,
    UNKNOWN,
    VALUE,
    ArrayType,
    MapType,
    StructType,
    Type,
    converts,
    with_article,
)
from nox.syntax import tree

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

# The types that each stand-in allows besides json, which is checked as the program runs.
_ALLOWED: dict[Type, tuple[tuple[Type, ...], str]] = {
    NUMBER: ((INT, DOUBLE), "numbers"),
    SCALAR: (SCALARS, "numbers, strings or booleans"),
    SORT_KEY: ((*SCALARS, NULL), "numbers, strings or booleans, or arrays of them"),
    KEY: (tuple(each for each in SCALARS if each is not DOUBLE), "strings, ints or booleans"),
}
_TYPED_BY_PLACE = (tree.ArrayLiteral, tree.Conditional)
# `\\\$` does escape a dollar sign, and within a class one needs no escape.
_ESCAPE_OR_CLASS = r"\\\\\\\$|\\.|\[[^\[\]]*\]"


class LibraryCall:
    def __init__(
        self,
        expressions: Expressions,
        call: ResolvedCall,
        function: LibraryFunction,
        receiver: Type | None,
        hint: Type | None,
    ) -> None:
        self.expressions = expressions
        self.scope = expressions.scope
        self.call = call
        self.function = function
        self.hint = hint  # The type that the call's context wants.
        self.settled: dict[Type, Type] = {}
        self.is_on_json = receiver is JSON and function.owner.receiver is ELEMENT.array
        if self.is_on_json:
            receiver = expressions.module.converted[call.arguments[0]] = JSON.array
        if isinstance(receiver, ArrayType):
            self.settled = {ELEMENT: receiver.element, MAYBE_ELEMENT: receiver.element.nullable}
        elif isinstance(receiver, MapType):
            self.settled = {KEY: receiver.key, VALUE: receiver.value, ANY_MAP.entry: receiver.entry}
            self.settled[FALLBACK] = receiver.value.nullable
        elif receiver:
            expressions.plain(call.arguments[0], receiver)

    def check(self) -> Type:
        """Gives the type of the result."""
        function, arguments = self.function, self.call.node.arguments
        for argument, parameter in zip(arguments, function.parameters, strict=False):
            self._argument(argument, parameter)
        left_out = [each.type for each in function.parameters[len(arguments) :]]
        wanted = next(
            (each.gives for each in left_out if isinstance(each, Lambda)), function.result
        )
        if wanted in (NUMBER, SCALAR) and wanted not in self.settled:
            self._settle_by_elements(wanted, offers_lambda=bool(left_out))
        result = self._settle(function.result)
        may_be_deeper = self.call.lambda_ or function.result.depth > 1
        return self.scope.inferred(self.call.node.name, result) if may_be_deeper else result

    def _argument(self, node: tree.Expression, parameter: Parameter) -> None:
        expressions, declared = self.expressions, parameter.type
        if isinstance(declared, Lambda):
            self.call.arguments.remove(node)
            self._lambda(node, declared)
        elif declared is TYPE_NAME:
            self.call.arguments.remove(node)
            self.settled[CHOSEN] = self._type_argument(node, parameter)
        elif parameter.is_sent:
            expressions.expect_sent(node, declared)
        elif declared is CHOSEN:
            self.settled[CHOSEN] = self._type_of_default(node)
        elif declared is TOTAL:
            self.settled[TOTAL] = self._type_of_total(node)
        elif declared is FALLBACK:
            self._fallback(node)
        elif declared is ELEMENT.array and self.settled[ELEMENT] is JSON:
            expressions.expect(node, JSON)  # Any array will do, as its elements are only read.
        elif parameter.takes_rows and not isinstance(tree.ungroup(node), _TYPED_BY_PLACE):
            found = expressions.value(node, declared)
            has_rows = isinstance(found, ArrayType) and isinstance(found.element, ArrayType)
            expressions.convert(node, found, JSON if has_rows else declared)
        else:
            expressions.expect(node, self._settle(declared))
            owner = self.function.owner
            if parameter.name == "pattern" and owner is STANDARD_LIBRARY.namespaces["Regex"]:
                self._warn_of_dollar(tree.ungroup(node))

    def _warn_of_dollar(self, node: tree.Expression) -> None:
        if isinstance(node, tree.Template):
            text = self.expressions.module.file.source.text
            pieces = (part for part in node.parts if isinstance(part, tree.Literal))
            parts = (re.findall(_ESCAPE_OR_CLASS, text[each.start : each.end]) for each in pieces)
            if any("\\$" in each for each in parts):
                self.scope.report(problems.DOLLAR_IN_PATTERN, node)

    def _type_argument(self, node: tree.Expression, parameter: Parameter) -> Type:
        named = UNKNOWN
        if isinstance(node, tree.Name):
            named = self.scope.named_type(None, node)
        elif isinstance(node, tree.Member) and isinstance(node.head, tree.Name):
            named = self.scope.named_type(node.head, node.name)
        elif not isinstance(node, tree.Invalid):
            self.scope.report(problems.NOT_A_TYPE, node)
        if parameter.wants_struct and named is not UNKNOWN and not isinstance(named, StructType):
            hint = "Declare one, as in `type Row { string name; int count; }`."
            self._report_unfit(node, "a struct's name", "this", named, hint)
            return UNKNOWN
        if parameter.wants_struct and isinstance(named, StructType):
            self._check_row(node, named)
        return named

    def _check_row(self, node: tree.Expression, row: StructType) -> None:
        for name in row.required:
            if (found := row.fields[name]).plain not in (*SCALARS, JSON, UNKNOWN):
                hint = "Give the field a default, or read its cell as a string."
                self._report_unfit(node, "fields that a cell can hold", f"`{name}`", found, hint)
                return

    def _type_of_default(self, node: tree.Expression) -> Type:
        """A default that has no type of its own takes that of the call's context."""
        if _is_null(node) or isinstance(tree.ungroup(node), tree.ObjectLiteral):
            chosen = self.hint if isinstance(self.hint, StructType | MapType) else JSON
            self.expressions.expect(node, chosen)
            return chosen
        found = self.expressions.value(node)
        return found if converts(found, JSON) else JSON

    def _type_of_total(self, node: tree.Expression) -> Type:
        if self.hint and (_is_null(node) or literals.can_be(node, self.hint)):
            self.expressions.expect(node, self.hint.nullable)
            return self.hint.nullable
        found = self.expressions.value(node)
        return self.settled[MAYBE_ELEMENT] if found is NULL else found

    def _fallback(self, node: tree.Expression) -> None:
        value = self.settled[VALUE]
        if not value.is_primitive:
            self.expressions.expect(node, value)
            return
        found = self.expressions.value(node)
        self.settled[FALLBACK] = value if found.is_primitive else value.nullable
        self.expressions.convert(node, found, self.settled[FALLBACK])

    def _lambda(self, argument: tree.Expression, declared: Lambda) -> None:
        walked = declared.source.result if declared.source else self._settle(ELEMENT.array)
        if declared.gather is Gather.ENTRIES:
            walked = self._settle(VALUE.array)
        optional = [self._settle(declared.offers)] if declared.offers else []
        takes = [self.settled[TOTAL]] if declared.gather is Gather.TOTAL else []
        takes.append(walked.member(0))
        node = lambdas.as_lambda(
            self.expressions, argument, takes, optional, declared, self.function
        )
        gives = declared.gives
        if node is None:
            self.settled[GIVEN if gives is GIVEN.array else gives] = UNKNOWN
            return
        takes += optional
        if declared.gather is Gather.CALLS:
            from nox.analysis import parallel

            self.call.lambda_ = parallel.check(self.expressions, node, takes, self.hint)
            self.settled[GIVEN] = self.call.lambda_.result
            return
        checked, results = lambdas.check(self.expressions, node, takes, self._expected_of(gives))
        self.call.lambda_, found = checked, checked.result
        if gives is SORT_KEY:
            for result in results:
                self._check_sort_key(result)
        elif gives in _ALLOWED:
            subject = results[0] if results else node
            found = found.plain if self._is_allowed(subject, found, gives, "this") else UNKNOWN
            self.settled[gives] = STRING if gives is KEY and found not in (INT, UNKNOWN) else found
        elif gives is GIVEN.array:
            is_array = isinstance(found, ArrayType) or found is JSON
            if not is_array and found is not UNKNOWN:
                hint = "For one value from each element, write `map`."
                self._report_unfit(results[0], "arrays", "this", found, hint)
            self.settled[GIVEN] = found.member(0) if is_array else UNKNOWN
        elif gives is GIVEN:
            self.settled[GIVEN] = found

    def _expected_of(self, gives: Type) -> Type | None:
        """None if the lambda's own result decides."""
        if gives in (GIVEN, GIVEN.array):
            if not isinstance(self.hint, type(self.function.result)):
                return JSON if self.hint is JSON and gives is GIVEN else None
            return self.hint.member(0) if gives is GIVEN or self.hint is JSON.array else self.hint
        if gives is SORT_KEY:
            return JSON
        return None if gives in _ALLOWED else self._settle(gives)

    def _check_sort_key(self, node: tree.Expression) -> None:
        node = tree.ungroup(node)
        for part in node.elements if isinstance(node, tree.ArrayLiteral) else [node]:
            found = self.expressions.module.types.get(tree.ungroup(part), UNKNOWN)
            is_several = part is node and isinstance(found, ArrayType)
            self._is_allowed(part, found.member(0) if is_several else found, SORT_KEY, "this")

    def _settle_by_elements(self, wanted: Type, *, offers_lambda: bool) -> None:
        name, element = self.call.node.name, self.settled[ELEMENT]
        way = f"`items.{name.text}(x => x.price)`" if offers_lambda else "`map` first"
        hint = f"Say what to take from each, with {way}."
        is_allowed = self._is_allowed(name, element, wanted, "each element", hint)
        self.settled[wanted] = element.plain if is_allowed else UNKNOWN

    def _is_allowed(
        self, node: tree.Node, found: Type, wanted: Type, subject: str, hint: str | None = None
    ) -> bool:
        allowed, words = _ALLOWED[wanted]
        if found.plain in (*allowed, JSON, UNKNOWN):
            return True
        if wanted is KEY:
            hint = "A template makes a key of other values: `${x.year}-${x.month}`."
        elif wanted is NUMBER and found is STRING:
            hint = "Read each as a number, as in `x => x.toDouble()`."
        elif wanted is SCALAR and subject == "this":
            hint = f"To get the element itself, write `{self.function.name}By`."
        self._report_unfit(node, words, subject, found, hint)
        return False

    def _report_unfit(
        self, node: tree.Node, wanted: str, subject: str, found: Type, hint: str | None
    ) -> None:
        hint = hint or f"It is declared as `{signature(self.function)}`."
        facts = {"wanted": wanted, "subject": subject, "found": with_article(found)}
        name = self.function.name
        self.scope.report(problems.UNFIT_FOR_METHOD, node, hint=hint, fix=None, name=name, **facts)

    def _settle(self, declared: Type) -> Type:
        """A type from the signature, with its stand-ins replaced."""
        if not isinstance(declared, ArrayType | MapType):
            return self.settled.get(declared, declared)
        inner = self._settle(declared.member(0))
        key = self._settle(declared.key) if isinstance(declared, MapType) else None
        if UNKNOWN in (inner, key):
            return UNKNOWN
        return inner.keyed_by(key) if key else inner.array


def _is_null(node: tree.Expression) -> bool:
    node = tree.ungroup(node)
    return isinstance(node, tree.Literal) and node.value is None
