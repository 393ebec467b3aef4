"""Checks a function's statements, and follows where control can go."""

from collections.abc import Callable
from functools import partial

from nox.analysis import problems
from nox.analysis.expressions import Expressions
from nox.analysis.model import Function
from nox.analysis.scope import Scope
from nox.library.errors import CATCHABLE, ErrorType
from nox.library.types import (
    BOOLEAN,
    INT,
    JSON,
    NULL,
    STRING,
    UNKNOWN,
    VOID,
    ArrayType,
    MapType,
    Type,
    is_accepted,
    with_article,
)
from nox.syntax import tree
from nox.syntax.habits import VARIABLE_WORDS
from nox.syntax.source import Span
from nox.syntax.tokens import VAR


def check_body(expressions: Expressions, function: Function) -> None:
    scope, node = expressions.scope, function.declaration
    scope.calls = function.calls
    scope.open_block(node)
    for parameter, variable in zip(node.parameters, function.parameters, strict=True):
        if parameter.default:
            expressions.expect(parameter.default, variable.type)
        scope.add(variable)
    body = Body(expressions, partial(_check_return, expressions, function), node.has_syntax_error)
    reaches_end = body.block(node.body)
    scope.close_block()
    if reaches_end and function.result not in (None, VOID, UNKNOWN) and not node.has_syntax_error:
        wanted = with_article(function.result)
        scope.report(problems.MISSING_RETURN, node.name, name=function.name, type=wanted)


def _check_return(expressions: Expressions, function: Function, node: tree.Return) -> None:
    scope, name, result = expressions.scope, function.name, function.result
    if node.value is None:
        if result not in (None, VOID, UNKNOWN):
            scope.report(problems.RETURN_NEEDS_VALUE, node, name=name, type=with_article(result))
    elif result is None:
        expressions.value(node.value)
    elif result is VOID:
        if expressions.infer(node.value) is not UNKNOWN:
            scope.report(problems.RETURN_HAS_VALUE, node.value, name=name)
    else:
        expressions.expect(node.value, result)


def is_inferred(scope: Scope, written: tree.TypeName) -> bool:
    """Whether `var` stands where the type should, or `let` or the like by mistake."""
    word, is_bare = written.name.text, written.end == written.name.end and not written.namespace
    return word in VARIABLE_WORDS and is_bare and word not in scope.module.structs


def check_declaration(expressions: Expressions, node: tree.Declaration) -> Type:
    """Gives the type of the variable."""
    scope = expressions.scope
    if not is_inferred(scope, node.type):
        declared = scope.resolve_type(node.type)
        expressions.expect(node.value, declared)
        return declared
    found = expressions.value(node.value)
    _require_var(scope, node.type)
    if found is NULL:
        hint = f"Write the type in its place, as in `string {node.name.text} = null;`."
        scope.report(problems.NOT_INFERRED, node, hint=hint, name=node.name.text, cause="from null")
    return UNKNOWN if found is NULL else scope.inferred(node.name, found)


def _require_var(scope: Scope, written: tree.TypeName) -> None:
    if written.name.text != VAR:
        scope.foreign(written.name, "Write `var`, or the variable's type.", fix=VAR)


class Body:
    """Of a function or a lambda.

    Each method that checks a statement answers whether control can pass beyond it.
    """

    def __init__(
        self, expressions: Expressions, check_return: Callable[[tree.Return], None], is_broken: bool
    ) -> None:
        self.expressions = expressions
        self.scope = expressions.scope
        self.returns_from_loop = False
        self.loops_broken: list[bool] = []  # For each enclosing loop, whether it has a `break`.
        self._check_return = check_return
        self._has_syntax_error = is_broken

    def block(self, block: tree.Block) -> bool:
        self.scope.open_block(block)
        goes_on, has_warned = True, self._has_syntax_error
        for statement in block.statements:
            if not goes_on and not has_warned:
                rest = Span(statement.start, block.statements[-1].end)
                self.scope.report(problems.UNREACHABLE, rest)
                has_warned = True
            goes_on &= self.statement(statement)
        self.scope.close_block()
        return goes_on

    def statement(self, node: tree.Statement) -> bool:
        match node:
            case tree.Declaration():
                self.scope.declare(node.name, node, check_declaration(self.expressions, node))
            case tree.Assignment():
                self.expressions.assignment(node)
            case tree.Evaluation():
                self.expressions.evaluation(node.expression)
            case tree.If():
                return self._if(node)
            case tree.Return():
                self._check_return(node)
                self.returns_from_loop |= bool(self.loops_broken)
                return False
            case tree.Yield():
                self.expressions.value(node.value)
            case tree.While():
                return self._loop(node.condition, node.body)
            case tree.For():
                return self._for(node)
            case tree.Foreach():
                self._foreach(node)
            case tree.Try():
                return any([self.block(node.body), *[self._catch(each) for each in node.catches]])
            case tree.Throw():
                self.expressions.expect(node.value, STRING)
                return False
            case tree.Break() | tree.Continue():
                return self._leave_turn(node)
            case tree.Block():
                return self.block(node)
        return True

    def _if(self, node: tree.If) -> bool:
        goes_on = False
        for condition, body in node.branches:
            self.expressions.expect(condition, BOOLEAN)
            goes_on |= self.block(body)
        return node.otherwise is None or self.block(node.otherwise) or goes_on

    def _loop(self, condition: tree.Expression | None, body: tree.Block) -> bool:
        if condition:
            self.expressions.expect(condition, BOOLEAN)
        is_broken = self._loop_body(body)
        return is_broken or not is_always_true(condition)

    def _loop_body(self, body: tree.Block) -> bool:
        """Whether the body can `break`."""
        self.loops_broken.append(False)
        self.block(body)
        return self.loops_broken.pop()

    def _for(self, node: tree.For) -> bool:
        self.scope.open_block(node)
        for part in filter(None, (node.initialiser, node.update)):
            self.statement(part)
        goes_on = self._loop(node.condition, node.body)
        self.scope.close_block()
        return goes_on

    def _foreach(self, node: tree.Foreach) -> None:
        has_no_type = is_inferred(self.scope, node.type)
        declared = UNKNOWN if has_no_type else self.scope.resolve_type(node.type)
        element = self._element_type(node.iterable, declared)
        if has_no_type:
            _require_var(self.scope, node.type)
            declared = element
        elif not is_accepted(element, declared):
            self._report_loop_variable(node, declared, element)
        self.scope.open_block(node)
        self.scope.declare(node.name, node, declared, visible_from=node.body.start)
        self._loop_body(node.body)
        self.scope.close_block()

    def _report_loop_variable(self, node: tree.Foreach, declared: Type, element: Type) -> None:
        hint = None
        if element is JSON:
            keys = " For an object's keys, loop over `value.keys()`." * (declared is STRING)
            hint = f"Cast what the loop goes over: `value as {declared}[]`.{keys}"
        facts = {"declared": with_article(declared), "element": with_article(element)}
        facts |= {"name": node.name.text, "mended": str(element)}
        fix = None if hint else str(element)
        self.scope.report(problems.WRONG_LOOP_VARIABLE, node.type, hint=hint, fix=fix, **facts)

    def _element_type(self, iterable: tree.Expression, declared: Type) -> Type:
        if isinstance(tree.ungroup(iterable), tree.ArrayLiteral) and declared is not UNKNOWN:
            self.expressions.expect(iterable, declared.array)
            return declared
        found = self.expressions.value(iterable)
        if isinstance(found, ArrayType):
            return found.element
        if found in (STRING, JSON, UNKNOWN):
            return found
        hint = "To count, write `for (int i = 0; i < n; i++)`." if found is INT else None
        if isinstance(found, MapType):
            hint = "Loop over its `keys()`, its `values()` or its `entries()`."
        self.scope.report(problems.NOT_ITERABLE, iterable, hint=hint, found=with_article(found))
        return UNKNOWN

    def _catch(self, node: tree.Catch) -> bool:
        caught: ErrorType | None = ErrorType.ERROR
        if node.error_type:
            name = node.error_type.text
            if name.endswith("Exception"):
                name = name.removesuffix("Exception") + "Error"
            caught = CATCHABLE.get(name)
            if caught is None:
                self.scope.unknown(problems.UNKNOWN_ERROR_TYPE, node.error_type, CATCHABLE)
        elif node.name.text in CATCHABLE and node.name.text != ErrorType.ERROR:
            name = node.name.text
            self.scope.report(problems.ERROR_TYPE_AS_NAME, node.name, fix=f"{name} e", name=name)
        if caught:
            self.scope.module.caught[node] = caught
        self.scope.open_block(node)
        self.scope.declare(node.name, node, STRING, visible_from=node.body.start)
        goes_on = self.block(node.body)
        self.scope.close_block()
        return goes_on

    def _leave_turn(self, node: tree.Break | tree.Continue) -> bool:
        is_break = isinstance(node, tree.Break)
        if not self.loops_broken:
            keyword = "break" if is_break else "continue"
            hint = "A lambda is left with `return`. To stop early, loop with `foreach`."
            hint_here = hint if self.scope.lambdas else None
            self.scope.report(problems.OUTSIDE_LOOP, node, hint=hint_here, keyword=keyword)
            return True
        self.loops_broken[-1] |= is_break
        return False


def is_always_true(condition: tree.Expression | None) -> bool:
    plain = condition and tree.ungroup(condition)
    return plain is None or (isinstance(plain, tree.Literal) and plain.value is True)
