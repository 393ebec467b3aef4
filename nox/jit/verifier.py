"""Decides whether generated source may run. It knows nothing of how that was written.

Only listed syntax and listed names pass, so there is no attribute, import, string or builtin. And
by following every path it shows that each turn of a loop and each call has cost some fuel, that no
function gives back more than it took, and that each call goes down the chain `stack`.
"""

import ast
import re
from collections.abc import Collection
from typing import TypeAlias

_FUNCTION = re.compile(r"f\d+")
_LIBRARY = re.compile(r"l\d+")
_LOCAL = re.compile(r"[prteis]\d+|left")
_DATUM = re.compile(r"k\d+|d\d+(_\d+)+")
_STATE = frozenset({"purse", "meter", "shared", "longest", "largest"})
_HEADING = re.compile(r"fuel|remember|f\d+|" + "|".join(_STATE))
_PARAMETER = re.compile(r"[pr]\d+|window|stack")
_OPERATIONS = (ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.Compare, ast.IfExp)
_CONTAINERS = (ast.List, ast.Tuple, ast.Dict, ast.JoinedStr, ast.Subscript, ast.Slice)
_SIGNS = (ast.boolop, ast.cmpop, ast.unaryop, ast.Load)
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod)
_BITWISE = (ast.BitAnd, ast.BitOr, ast.BitXor, ast.LShift, ast.RShift)
_PAID_AHEAD = re.compile(
    r"while (?P<counter>p\d+) < (?P<stop>s\d+)\n"
    r"(?P<end>e\d+) = (?P=stop) if (?P=stop) - (?P=counter)"
    r" <= (?P<reach>[1-9]\d*(?P<stepped> \* (?P<step>p\d+|[1-9]\d*))?)"
    r" else (?P=counter) \+ (?P=reach)\n"
    r"if \(fuel := \(fuel - (?(stepped)\(\((?P=end) - (?P=counter) - 1\) // (?P=step) \+ 1\)"
    r"|\((?P=end) - (?P=counter)\)) \* (?P<cost>[1-9]\d*)\)\) < 0:\n"
    r" +raise Leave\n"
    r"for (?P=counter) in range\((?P=counter), (?P=end), (?(stepped)(?P=step)|1)\)\n"
    r"(?P=counter) = (?P=end)"
)


# The least fuel taken on any path so far, for each value of `go` (None if that is not known).
_Paid: TypeAlias = dict[int | None, int]


class Rejected(Exception):
    """The source must not run."""


def verified(source: str, callable_: Collection[str], readable: Collection[str]) -> ast.Module:
    """The tree to compile. It may call and read the names given, besides those of known form."""
    try:
        module = ast.parse(source)
    except (SyntaxError, ValueError) as problem:
        raise Rejected(f"it is not Python: {problem}") from None
    match module.body:
        case [ast.FunctionDef(body=[ast.FunctionDef() as function]) as outer]:
            _check_heading(outer, _HEADING)
            _check_heading(function, _PARAMETER)
        case _:
            raise Rejected("it is not one function within another")
    match function.body:
        case [ast.Nonlocal(names=["fuel"]), *body]:
            paid = _Paths(callable_, readable).follow(body, {None: 0})
        case _:
            raise Rejected("it does not share the run's fuel")
    _require(not paid, "it runs off its end")
    return module


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise Rejected(fault)


def _check_heading(function: ast.FunctionDef, allowed: re.Pattern[str]) -> None:
    names = [each.arg for each in function.args.args]
    # Defaults, decorators and annotations are all code, and would show here.
    parts = [each for each in ast.iter_child_nodes(function) if each not in function.body]
    is_bare = parts == [function.args] and len(list(ast.walk(function.args))) == len(names) + 1
    _require(is_bare and all(map(allowed.fullmatch, names)), "a heading of the wrong form")
    _require(function.name in ("bind", "run"), "a function of the wrong name")


class _Paths:
    def __init__(self, callable_: Collection[str], readable: Collection[str]) -> None:
        self._callable = callable_
        self._readable = readable
        self._turn_began: list[int] = []
        self._breaks: list[list[int]] = []

    def follow(self, statements: list[ast.stmt], paid: _Paid) -> _Paid:
        """What it gives is empty if no path gets to the end."""
        for statement in statements:
            _require(paid, "code that cannot be reached")
            paid = self._statement(statement, paid)
        return paid

    def _statement(self, node: ast.stmt, paid: _Paid) -> _Paid:
        if (amount := _charge(node)) is not None:
            return {go: each + amount for go, each in paid.items()}
        least = min(paid.values())
        match node:
            case ast.Assign([ast.Name("go")], ast.Constant(int(go))):
                return {go: least}
            case ast.If(ast.Compare(ast.Name("go"), [ast.Eq()], [ast.Constant(int(go))]), body, []):
                entering = {each: paid[each] for each in (go, None) if each in paid}
                passing = {each: paid[each] for each in paid if each != go}
                return _merged(self.follow(body, entering), passing)
            case ast.If(test, body, otherwise):
                self._expressions(least, test)
                return _merged(self.follow(body, paid), self.follow(otherwise, paid))
            case ast.While() | ast.For():
                ways_out = self._any_loop(node, least)
                return {None: min(ways_out)} if ways_out else {}
            case ast.Assign(targets, value):
                self._expressions(least, value, *targets)
            case ast.AugAssign(ast.Name() as target, ast.Add(), value):
                self._expressions(least, target, value)
            case ast.Expr(value):
                self._expressions(least, value)
            case ast.Pass():
                pass
            case _:
                self._ending(node, least)
                return {}
        return paid

    def _ending(self, node: ast.stmt, paid: int) -> None:
        match node:
            case ast.Return(ast.expr() as value):
                self._expressions(paid, value)
                _require(paid >= 0, "a function that makes fuel")
            case ast.Continue() if self._turn_began:
                _require(paid > self._turn_began[-1], "a loop without its charge")
            case ast.Break() if self._breaks:
                self._breaks[-1].append(paid)
            case _:
                _require(_is_leaving(node), f"forbidden syntax: {type(node).__name__}")

    def _any_loop(self, node: ast.While | ast.For, paid: int) -> list[int]:
        """Gives what has been paid at each way out."""
        match node:
            case ast.While(ast.Constant(True), body, []):
                return self._loop(body, paid, paid)
            case ast.For(ast.Name() as target, items, body, []):
                self._expressions(paid, target, items)
                return [paid, *self._loop(body, paid, paid)]
            case ast.While(orelse=[]):
                return [self._paid_ahead(node, paid)]
        raise Rejected("a loop of the wrong form")

    def _loop(self, body: list[ast.stmt], before: int, paid: int) -> list[int]:
        """Gives what has been paid at each `break`."""
        self._turn_began.append(before)
        self._breaks.append([])
        at_end = self.follow(body, {None: paid})
        _require(all(each > before for each in at_end.values()), "a loop without its charge")
        self._turn_began.pop()
        return self._breaks.pop()

    def _paid_ahead(self, node: ast.While, paid: int) -> int:
        """The one form of loop that pays for many turns at once."""
        match node.body:
            case [choice, payment, ast.For(orelse=[]) as turns, step]:
                lines = [
                    f"while {ast.unparse(node.test)}",
                    *map(ast.unparse, (choice, payment)),
                    f"for {ast.unparse(turns.target)} in {ast.unparse(turns.iter)}",
                    ast.unparse(step),
                ]
                if found := _PAID_AHEAD.fullmatch("\n".join(lines)):
                    _require(not self._loop(turns.body, paid, paid + int(found["cost"])), "a break")
                    return paid
        raise Rejected("a loop without its charge")

    def _expressions(self, paid: int, *nodes: ast.AST) -> None:
        pending = list(nodes)
        while pending:
            match node := pending.pop():
                case ast.Name(name, ast.Load()):
                    is_known = name in _STATE or name in self._readable or name == "window"
                    is_known = is_known or bool(_LOCAL.fullmatch(name) or _DATUM.fullmatch(name))
                    _require(is_known, f"an unknown name: {name}")
                case ast.Name(name):
                    _require(_LOCAL.fullmatch(name), f"a name that cannot be assigned: {name}")
                case ast.Constant(value):
                    _require(type(value) in (int, float, bool, type(None)), "text in the code")
                case ast.Call(ast.Name(name), arguments, []):
                    pending += self._call(name, arguments, paid)
                case ast.FormattedValue(value, -1, None):
                    pending.append(value)
                case ast.NamedExpr(target, value):
                    pending += (target, value)
                case _:
                    allowed = (
                        *_OPERATIONS,
                        *_CONTAINERS,
                        *_SIGNS,
                        *_ARITHMETIC,
                        *_BITWISE,
                        ast.Store,
                    )
                    _require(isinstance(node, allowed), f"forbidden syntax: {type(node).__name__}")
                    pending += ast.iter_child_nodes(node)

    def _call(self, name: str, arguments: list[ast.expr], paid: int) -> list[ast.expr]:
        """Gives the arguments that are still to be checked."""
        if not _FUNCTION.fullmatch(name):
            is_known = name in self._callable or name == "remember" or _LIBRARY.fullmatch(name)
            _require(is_known, f"an unknown name: {name}")
            _require(name != "type" or len(arguments) == 1, "a new class")
            return arguments
        _require(paid > 0, "a call without its charge")
        match arguments:
            case [*rest, ast.Subscript(ast.Name("stack"), ast.Constant(0))]:
                return rest
        raise Rejected("a call that does not go down the stack")


def _charge(node: ast.stmt) -> int | None:
    """The amount of `if (fuel := fuel - 7) < 0: raise Leave`, or less that of `fuel += 7`."""
    match node:
        case ast.AugAssign(ast.Name("fuel"), ast.Add(), ast.Constant(int(amount))):
            return -amount
        case ast.If(
            ast.Compare(
                ast.NamedExpr(
                    ast.Name("fuel"),
                    ast.BinOp(ast.Name("fuel"), ast.Sub(), ast.Constant(int(amount))),
                ),
                [ast.Lt()],
                [ast.Constant(0)],
            ),
            [only],
            [],
        ) if _is_leaving(only):
            return amount
    return None


def _is_leaving(node: ast.stmt) -> bool:
    match node:
        case ast.Raise(ast.Name("Leave"), None):
            return True
    return False


def _merged(one: _Paid, other: _Paid) -> _Paid:
    return one | {go: min(paid, one.get(go, paid)) for go, paid in other.items()}
