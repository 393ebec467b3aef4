"""The syntax tree.

Every node knows its span and compares by identity, so later stages key their findings by node.
A tree is only as deep as its source is nested, except along `Chained.head`: walk that in a loop.
"""

from __future__ import annotations

from collections.abc import Sequence

from nox.records import record
from nox.syntax.source import Source
from nox.syntax.tokens import Token

TEST_PREFIX = "test"


@record
class Node:
    start: int
    end: int


@record
class Identifier(Node):
    text: str  # Empty where the parser found none and has reported it.


@record
class TypeName(Node):
    """`int`, `shapes.Square[][]`, `double?` or `map<string, int>`."""

    namespace: Identifier | None
    name: Identifier
    dimensions: int = 0
    is_marked_nullable: bool = False  # Whether a `?` follows the name itself.
    arguments: Sequence[TypeName] = ()  # Of a map: the types of its keys and its values.


class Expression(Node):
    pass


class Invalid(Expression):
    """Stands in for an expression whose mistake has been reported."""


@record
class Literal(Expression):
    value: int | float | bool | str | None


@record
class Template(Expression):
    parts: list[Expression]  # The text between the holes is held as string literals.


@record
class Name(Expression):
    text: str


@record
class ArrayLiteral(Expression):
    elements: list[Expression]


@record
class Entry(Node):
    key: Identifier
    value: Expression


@record
class ObjectLiteral(Expression):
    entries: list[Entry]


@record
class Group(Expression):
    inner: Expression


@record
class Unary(Expression):
    operator: str
    operand: Expression


@record
class Conditional(Expression):
    """`a ? b : c ? d : e`, held flat as pairs of a condition and its value."""

    arms: list[tuple[Expression, Expression]]
    otherwise: Expression


@record
class Call(Expression):
    name: Identifier
    arguments: list[Expression]


@record
class LambdaParameter(Node):
    type: TypeName | None
    name: Identifier


@record
class Lambda(Expression):
    parameters: list[LambdaParameter]
    pivot: int  # The offset of the arrow.
    body: Expression | Block


@record
class Chained(Expression):
    """An expression that continues the one to its left."""

    head: Expression
    pivot: int  # The offset of the operator, dot or bracket.


@record
class Binary(Chained):
    operator: str
    right: Expression


@record
class Member(Chained):
    name: Identifier


@record
class Index(Chained):
    index: Expression


@record
class MethodCall(Chained):
    """`head.name(…)`, where `head` may also turn out to be a namespace."""

    name: Identifier
    arguments: list[Expression]


@record
class Cast(Chained):
    type: TypeName


@record
class Increment(Chained):
    operator: str


class NullTest(Chained):
    """The `?` of `a?.b.c`. If its head is null, the links up to the next `Rejoin` are skipped."""


class Rejoin(Chained):
    """Ends a run of members, indexes and calls that has a `NullTest`. It has no text."""


class Statement(Node):
    pass


@record
class Block(Statement):
    statements: list[Statement]


@record
class Declaration(Statement):
    """A local or global variable."""

    type: TypeName
    name: Identifier
    value: Expression


@record
class Assignment(Statement):
    target: Expression
    operator: str
    value: Expression


@record
class Evaluation(Statement):
    expression: Expression


@record
class If(Statement):
    """The whole `else if` chain, held flat."""

    branches: list[tuple[Expression, Block]]
    otherwise: Block | None


@record
class While(Statement):
    condition: Expression
    body: Block


@record
class For(Statement):
    initialiser: Statement | None
    condition: Expression | None
    update: Statement | None
    body: Block


@record
class Foreach(Statement):
    type: TypeName
    name: Identifier
    iterable: Expression
    body: Block


@record
class Return(Statement):
    value: Expression | None


@record
class Yield(Statement):
    value: Expression


@record
class Throw(Statement):
    value: Expression


class Break(Statement):
    pass


class Continue(Statement):
    pass


@record
class Catch(Node):
    error_type: Identifier | None
    name: Identifier
    body: Block


@record
class Try(Statement):
    body: Block
    catches: list[Catch]


@record
class Header(Node):
    key: str
    value: str


@record
class Import(Node):
    path: Identifier
    name: Identifier


@record
class Field(Node):
    type: TypeName
    name: Identifier
    default: Expression | None = None


@record
class Struct(Node):
    name: Identifier
    fields: list[Field]
    has_syntax_error: bool


@record
class Parameter(Node):
    type: TypeName  # For a variadic parameter, the type of one value.
    name: Identifier
    default: Expression | None
    is_variadic: bool

    @property
    def is_required(self) -> bool:
        return self.default is None and not self.is_variadic


@record
class Function(Node):
    result: TypeName | None  # None for `main`.
    name: Identifier
    parameters: list[Parameter]
    body: Block
    has_broken_signature: bool
    has_syntax_error: bool

    @property
    def is_test(self) -> bool:
        return self.name.text.startswith(TEST_PREFIX) and not self.parameters


class File:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.headers: list[Header] = []
        self.imports: list[Import] = []
        self.structs: list[Struct] = []
        self.globals: list[Declaration] = []
        self.functions: list[Function] = []
        self.comments: list[Token] = []
        self.token_count = 0
        self.skipped_names: set[str] = set()  # Perhaps declared in text that was not read.
        self.broken_lines: set[int] = set()  # Where the tree may not be what its writer meant.
        self.has_syntax_error = False
        self.is_complete = True  # False when parsing gave up, so declarations may be missing.


def unchain(expression: Expression) -> tuple[Expression, list[Chained]]:
    """The leftmost operand, and the links that continue it, in the order that they run."""
    links: list[Chained] = []
    while isinstance(expression, Chained):
        links.append(expression)
        expression = expression.head
    links.reverse()
    return expression, links


def ungroup(expression: Expression) -> Expression:
    while isinstance(expression, Group):
        expression = expression.inner
    return expression
