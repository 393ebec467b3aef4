"""Checks a function's statements, and follows where control can go."""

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
    Type,
    converts,
    with_article,
)
from nox.syntax import tree
from nox.syntax.habits import VARIABLE_WORDS
from nox.syntax.source import Span


def check_body(expressions: Expressions, function: Function) -> None:
    scope, node = expressions.scope, function.declaration
    scope.calls = function.calls
    scope.open_block(node)
    for parameter, variable in zip(node.parameters, function.parameters, strict=True):
        if parameter.default:
            expressions.expect(parameter.default, variable.type)
        scope.add(variable)
    reaches_end = _Body(expressions, function).block(node.body)
    scope.close_block()
    if reaches_end and function.result not in (None, VOID, UNKNOWN) and not node.has_syntax_error:
        wanted = with_article(function.result)
        scope.report(problems.MISSING_RETURN, node.name, name=function.name, type=wanted)


def is_inferred(scope: Scope, written: tree.TypeName) -> bool:
    """Whether `let`, `var` or the like stands where the type should."""
    word = written.name.text
    return word in VARIABLE_WORDS and word not in scope.module.structs


def check_inferred_declaration(expressions: Expressions, node: tree.Declaration) -> None:
    found = expressions.value(node.value)
    is_known = found not in (UNKNOWN, NULL)
    advice = f"Start with the type: `{found} {node.name.text} = …;`."
    if not is_known:
        advice = "Put the variable's type in its place, such as `int`, `string[]` or `json`."
    expressions.scope.foreign(node.type.name, advice, fix=str(found) if is_known else None)


class _Body:
    """Each method that checks a statement answers whether control can pass beyond it."""

    def __init__(self, expressions: Expressions, function: Function) -> None:
        self.expressions = expressions
        self.scope = expressions.scope
        self.function = function
        self.loops_broken: list[bool] = []  # For each enclosing loop, whether it has a `break`.

    def block(self, block: tree.Block) -> bool:
        self.scope.open_block(block)
        goes_on, has_warned = True, self.function.declaration.has_syntax_error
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
                self._declaration(node)
            case tree.Assignment():
                self.expressions.assignment(node)
            case tree.Evaluation():
                self.expressions.evaluation(node.expression)
            case tree.If():
                return self._if(node)
            case tree.Return():
                self._return(node)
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

    def _declaration(self, node: tree.Declaration) -> None:
        declared = UNKNOWN
        if is_inferred(self.scope, node.type):
            check_inferred_declaration(self.expressions, node)
        else:
            declared = self.scope.resolve_type(node.type)
            self.expressions.expect(node.value, declared)
        self.scope.declare(node.name, node, declared)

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
            meant = None if element is UNKNOWN else str(element)
            advice = f"Write the type of the elements, as in `{meant or 'int'} {node.name.text}`."
            self.scope.foreign(node.type.name, advice, fix=meant)
        elif not converts(element, declared):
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

    def _return(self, node: tree.Return) -> None:
        name, result = self.function.name, self.function.result
        if node.value is None:
            if result not in (None, VOID, UNKNOWN):
                self.scope.report(
                    problems.RETURN_NEEDS_VALUE, node, name=name, type=with_article(result)
                )
        elif result is None:
            self.expressions.value(node.value)
        elif result is VOID:
            if self.expressions.infer(node.value) is not UNKNOWN:
                self.scope.report(problems.RETURN_HAS_VALUE, node.value, name=name)
        else:
            self.expressions.expect(node.value, result)

    def _leave_turn(self, node: tree.Break | tree.Continue) -> bool:
        is_break = isinstance(node, tree.Break)
        if not self.loops_broken:
            self.scope.report(
                problems.OUTSIDE_LOOP, node, keyword="break" if is_break else "continue"
            )
            return True
        self.loops_broken[-1] |= is_break
        return False


def is_always_true(condition: tree.Expression | None) -> bool:
    plain = condition and tree.ungroup(condition)
    return plain is None or (isinstance(plain, tree.Literal) and plain.value is True)
