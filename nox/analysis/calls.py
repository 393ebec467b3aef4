"""Finds the function that a call means, and checks its arguments."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING

from nox.analysis import habits, lambdas, problems
from nox.analysis.library_calls import LibraryCall
from nox.analysis.model import Alias, Function, ResolvedCall
from nox.analysis.signatures import signature
from nox.library.registry import REQUIRED, Group, LibraryFunction
from nox.library.types import (
    JSON,
    NULL,
    SCALARS,
    UNKNOWN,
    ArrayType,
    MapType,
    StructType,
    Type,
    converts,
    is_accepted,
)
from nox.syntax import tree
from nox.syntax.diagnostics import counted

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions

_AnyCall = tree.Call | tree.MethodCall


class Calls:
    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        self.scope = expressions.scope
        self.module = expressions.module

    def plain(self, node: tree.Call) -> Type:
        """`f(…)`."""
        name = node.name
        if name.text in self.module.functions:
            return self._own(node, self.module.functions[name.text], None)
        if name.text in habits.NAMES:
            self.scope.foreign(name, habits.NAMES[name.text])
        elif name.text in self.module.structs:
            advice = f"Write its fields in braces: `{name.text} value = {{ … }};`."
            self.scope.report(
                problems.NOT_A_VALUE, name, hint=advice, name=name.text, what="a type"
            )
        elif node.arguments and self._is_only_a_method(name.text):
            advice = f"It is a method, so the value comes first: `value.{name.text}(…)`."
            self.scope.report(problems.UNKNOWN_FUNCTION, name, hint=advice, name=name.text)
        elif (variable := self.scope.variable(name.text)) is None or variable.type is not UNKNOWN:
            self.scope.unknown(problems.UNKNOWN_FUNCTION, name, self.scope.function_names())
        return self._abandon(node.arguments)

    def _is_only_a_method(self, name: str) -> bool:
        is_method = any(name in each.functions for each in self.scope.library.receivers.values())
        is_excused = name in self.module.file.skipped_names
        return is_method and not is_excused and not self.scope.imported_function(name)

    def in_namespace(self, head: tree.Expression, link: tree.Chained) -> Type | None:
        """`Math.sqrt(…)` or `shapes.area(…)`; None if `head` is a value and not a namespace."""
        if not isinstance(head, tree.Name) or not isinstance(link, tree.MethodCall | tree.Member):
            return None
        scope, name = self.scope, link.name
        namespace = self._namespace(head, link)
        if namespace is None:
            if scope.variable(head.text) or isinstance(link, tree.Member):
                return None
            self._report_unknown_namespace(head)
            return self._abandon(link.arguments)
        functions = _functions_of(namespace)
        function = functions.get(name.text)
        if isinstance(link, tree.MethodCall) and function:
            if isinstance(function, Function):
                return self._own(link, function, None)
            return self._library(link, function, None, None)
        if function:
            scope.report(problems.MISSING_CALL, name, name=name.text, what="function")
        elif isinstance(namespace, Group) and namespace.problem:
            scope.report(problems.NO_SERVER, head, namespace=head.text, cause=namespace.problem)
        elif isinstance(namespace, Group):
            meant = habits.method_meant(habits.FUNCTIONS.get(name.text, name.text), functions)
            facts = {"namespace": head.text, "what": "function"}
            scope.unknown(problems.NOT_IN_NAMESPACE, name, functions, meant, **facts)
        elif namespace.target and name.text in namespace.target.globals:
            hint = "A module's globals are private. Add a function there that returns it."
            facts = {"namespace": head.text, "what": "function", "name": name.text}
            scope.report(problems.NOT_IN_NAMESPACE, name, hint=hint, fix=None, **facts)
        elif namespace.target:
            scope.not_in_module(name, head.text, namespace.target, "function", functions)
        return self._abandon(link.arguments if isinstance(link, tree.MethodCall) else [])

    def _namespace(
        self, head: tree.Name, link: tree.MethodCall | tree.Member
    ) -> Alias | Group | None:
        namespace = self.module.aliases.get(head.text) or self.scope.library.namespaces.get(
            head.text
        )
        if namespace is None:
            return None
        if self.scope.variable(head.text):
            # A variable of the same name gives way only to a call that the namespace really has.
            is_hidden = isinstance(namespace, Group) and namespace.is_added
            function = _functions_of(namespace).get(link.name.text)
            is_addition = isinstance(function, LibraryFunction) and function.is_added
            if is_hidden or is_addition or function is None or isinstance(link, tree.Member):
                return None
        self.module.symbols[head] = self.scope.alias(head) or namespace
        return namespace

    def _report_unknown_namespace(self, head: tree.Name) -> None:
        scope = self.scope
        if head.text in habits.NAMES:
            scope.foreign(head, habits.NAMES[head.text])
        else:
            known = chain(scope.library.namespaces, self.module.aliases, scope.variable_names())
            scope.unknown(problems.UNKNOWN_NAMESPACE, head, known)

    def method(self, node: tree.MethodCall, receiver: Type, hint: Type | None) -> Type:
        """`a.f(…)`: an original method, else the program's own function, else an added method."""
        if receiver is UNKNOWN:
            return self._abandon(node.arguments)
        methods = self.scope.library.methods(receiver)
        method = methods.get(node.name.text)
        own = self.module.functions.get(node.name.text)
        if own and is_preferred(own, method, receiver, len(node.arguments)):
            return self._own(node, own, receiver)
        if method:
            return self._library(node, method, receiver, hint)
        if self.scope.would_report(node.name):
            self._report_unknown_method(node.name, receiver, own)
        return self._abandon(node.arguments)

    def _report_unknown_method(
        self, name: tree.Identifier, receiver: Type, own: Function | None
    ) -> None:
        methods = self.scope.library.methods(receiver)
        meant = habits.method_meant(name.text, methods)
        hint = None if meant else habits.METHOD_ADVICE.get(name.text)
        if own:
            hint = f"It does not fit the first parameter of `{signature(own)}`."
        elif isinstance(receiver, StructType) and name.text in receiver.fields:
            hint = "It is a field, so leave out the parentheses."
        elif imported := self.scope.imported_function(name.text):
            hint = f"An imported function is not a method. Write `{imported}(value, …)`."
        elif (
            isinstance(receiver, MapType)
            and name.text in self.scope.library.receivers["array"].for_json
        ):
            hint = "Start from its `keys()`, `values()` or `entries()`, which are arrays."
        elif receiver is JSON and name.text not in habits.METHODS:
            hint = habits.cast_advice(name.text, self.scope.library) or hint
        if hint:
            self.scope.report(
                problems.UNKNOWN_METHOD, name, hint=hint, type=receiver, name=name.text
            )
            return
        functions = self.module.functions.items()
        known = chain(
            methods, (key for key, each in functions if takes_as_receiver(each, receiver))
        )
        self.scope.unknown(problems.UNKNOWN_METHOD, name, known, meant, type=receiver)

    def _own(self, node: _AnyCall, function: Function, receiver: Type | None) -> Type:
        declared = function.declaration
        call = self._resolve(node, function, receiver)
        arguments, parameters = call.arguments, function.parameters
        is_variadic = bool(parameters) and declared.parameters[-1].is_variadic
        fixed = len(parameters) - is_variadic
        is_too_many = len(arguments) > fixed and not is_variadic
        is_too_few = len(arguments) < fixed and declared.parameters[len(arguments)].default is None
        if declared.has_broken_signature:
            self._abandon(node.arguments)
        elif is_too_many or is_too_few:
            if self.scope.would_report(node.name):
                least = sum(each.default is None for each in declared.parameters[:fixed])
                self._report_count(call, least, None if is_variadic else fixed)
            self._abandon(node.arguments)
        else:
            for index, argument in enumerate(arguments[:fixed]):
                self._pass(argument, parameters[index].type, receiver if index == 0 else None)
            if is_variadic:
                self._pass_variadic(call, fixed, parameters[-1].type, receiver)
        return function.result or UNKNOWN

    def _pass(self, argument: tree.Expression, wanted: Type, known: Type | None) -> None:
        if known:
            self.expressions.convert(argument, known, wanted)
        else:
            self.expressions.expect(argument, wanted)

    def _pass_variadic(
        self, call: ResolvedCall, fixed: int, array: Type, receiver: Type | None
    ) -> None:
        rest = call.arguments[fixed:]
        element = array.element if isinstance(array, ArrayType) else UNKNOWN
        known = receiver if fixed == 0 else None
        if len(rest) == 1:
            only = tree.ungroup(rest[0])
            if known is None and isinstance(only, tree.ArrayLiteral):
                if is_whole_array(only, element):
                    self.expressions.expect(rest[0], array)
                    return
            elif known or not isinstance(only, tree.ObjectLiteral):
                known = known or self.expressions.value(rest[0])
                if converts(known, array) and (known is not NULL or element.is_primitive):
                    return
        call.packs_variadic = True
        for index, argument in enumerate(rest):
            self._pass(argument, element, known if index == 0 else None)

    def _library(
        self, node: _AnyCall, function: LibraryFunction, receiver: Type | None, hint: Type | None
    ) -> Type:
        twin = function.with_lambda
        if twin and any(lambdas.is_lambda(self.scope, each) for each in node.arguments):
            function = twin
        call = self._resolve(node, function, receiver)
        parameters = function.parameters
        if self._has_stray_lambda(node, function):
            return self._abandon(node.arguments)
        least = sum(parameter.default is REQUIRED for parameter in parameters)
        if not least <= len(node.arguments) <= len(parameters):
            shift = call.has_receiver
            self._report_count(call, least + shift, len(parameters) + shift)
            return self._abandon(node.arguments)
        return LibraryCall(self.expressions, call, function, receiver, hint).check()

    def _has_stray_lambda(self, node: _AnyCall, function: LibraryFunction) -> bool:
        for position, argument in enumerate(node.arguments):
            if isinstance(argument, tree.Lambda) and position != function.lambda_position:
                declared = f"It is declared as `{signature(function)}`."
                hint = habits.WITH_LAMBDA.get(function.name, declared)
                self.scope.report(problems.LAMBDA_AS_VALUE, argument, hint=hint)
                return True
        return False

    def _resolve(
        self, node: _AnyCall, target: Function | LibraryFunction, receiver: Type | None
    ) -> ResolvedCall:
        heads = [node.head] if receiver and isinstance(node, tree.MethodCall) else []
        call = ResolvedCall(node, target, heads + node.arguments, has_receiver=bool(heads))
        self.module.symbols[node.name] = target
        self.module.calls[node] = call
        self.scope.calls.append(call)
        self.expressions.array_changes += isinstance(target, Function) or (
            target.changes_receiver and not isinstance(target.owner.receiver, MapType)
        )
        return call

    def _report_count(self, call: ResolvedCall, least: int, most: int | None) -> None:
        """The counts include the receiver, which the message leaves out."""
        least = max(least - call.has_receiver, 0)
        if most is None:
            wanted = f"at least {counted(least, 'argument')}"
        else:
            most -= call.has_receiver
            lower = "" if least == most else f"{least} {'or' if least + 1 == most else 'to'} "
            wanted = lower + counted(most, "argument")
        name, given = call.node.name, len(call.node.arguments)
        facts = {"wanted": wanted, "given": given, "signature": signature(call.target)}
        self.scope.report(
            problems.ARGUMENT_COUNT, name, hint=None, fix=None, name=name.text, **facts
        )

    def _abandon(self, arguments: list[tree.Expression]) -> Type:
        """Check the arguments of a call that cannot be made, for their own mistakes."""
        for argument in arguments:
            is_type = isinstance(argument, tree.Name) and argument.text in self.module.structs
            if not is_type:
                self.expressions.expect(argument, UNKNOWN)
        return UNKNOWN


def _functions_of(namespace: Alias | Group) -> dict[str, Function] | dict[str, LibraryFunction]:
    if isinstance(namespace, Group):
        return namespace.functions
    return namespace.target.functions if namespace.target else {}


def is_preferred(
    own: Function, method: LibraryFunction | None, receiver: Type, count: int | None = None
) -> bool:
    """Whether `receiver.f(…)` means the program's own `f`, rather than the library's if any.

    One that takes json does not displace a method of a scalar, which it could not always take.
    `count` is that of the arguments, if it is known.
    """
    if method is None:
        return takes_as_receiver(own, receiver)
    is_boxed = receiver.plain in SCALARS and takes_as_receiver(own, JSON)
    is_added = method.is_added if count is None else method.is_addition_with(count)
    return is_added and takes_as_receiver(own, receiver) and not is_boxed


def takes_as_receiver(function: Function, receiver: Type) -> bool:
    if not function.parameters:
        return False
    first = function.parameters[0].type
    if function.declaration.parameters[0].is_variadic and isinstance(first, ArrayType):
        return converts(receiver, first) or is_accepted(receiver, first.element)
    return is_accepted(receiver, first)


def is_whole_array(literal: tree.ArrayLiteral, element: Type) -> bool:
    """For `int[] ...rows[]`, `[1, 2]` is one row and `[[1], [2]]` is all of them."""
    inner: tree.Expression = literal
    while (
        isinstance(element, ArrayType) and isinstance(inner, tree.ArrayLiteral) and inner.elements
    ):
        inner, element = inner.elements[0], element.element
        if isinstance(inner, tree.Literal | tree.Template | tree.ObjectLiteral):
            return False
    return True
