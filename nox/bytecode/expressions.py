"""Code for expressions.

`value` leaves its result in a constant, in a variable's own register, in `into`, or in the lowest
register that was free. Only an expression's last instruction writes `into`, so the expression may
read the variable that it is being assigned to.
"""

import sys
from bisect import bisect_left

from nox.analysis.model import Function, Module, Variable
from nox.bytecode import calls, literals, nulls, operators, places
from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Assembler, Label, Mark
from nox.bytecode.opcodes import Operand
from nox.library.namespaces.intrinsics import INTRINSICS
from nox.library.types import BOOLEAN, DOUBLE, INT, JSON, NULL, STRING, MapType, StructType, Type
from nox.syntax import tree

_MEMBERS = (tree.Member, tree.Index)


class Numbering:
    """The numbers by which instructions refer to the program's functions and globals."""

    def __init__(self, functions: dict[Function, int], globals_: dict[Variable, int]) -> None:
        self.functions = functions
        self.globals = globals_
        self._keys: dict[str, str] = {}

    def key(self, text: str) -> str:
        """One string for all uses of a key, since a dict finds the very same one soonest."""
        return self._keys.setdefault(text, text)


class Expressions:
    def __init__(self, assembler: Assembler, module: Module, numbering: Numbering) -> None:
        self.assembler = assembler
        self.module = module
        self.numbering = numbering
        self.registers: dict[Variable, Operand] = {}
        self.statement = tree.Node(0, sys.maxsize)  # The innermost one that is being generated.

    def value(self, node: tree.Expression, into: Operand | None = None) -> Operand:
        if into and into.bank == op.REFERENCES and self.type_of(node).is_primitive:
            # A scalar that stands for json is worked out in its own bank first.
            return self._moved(node, self.assembler.mark(), into, self.value(node))
        wanted = self.module.converted.get(node)
        if wanted is None:
            return self._unconverted(node, into)
        mark = self.assembler.mark()
        if isinstance(node, tree.Literal) and isinstance(node.value, int):
            return self._moved(
                node, mark, into, self.assembler.constant(float(node.value), DOUBLE, node)
            )
        return self._converted(node, self._unconverted(node, None), mark, into)

    def type_of(self, node: tree.Expression) -> Type:
        return self.module.converted.get(node) or self.module.types[node]

    def branch(self, node: tree.Expression, when: bool, target: Label) -> None:
        """Go to `target` if the condition's value is `when`; otherwise go on."""
        while isinstance(node, tree.Group) and node not in self.module.converted:
            node = node.inner
        mark = self.assembler.mark()
        if isinstance(node, tree.Literal):
            if node.value is when:
                self.assembler.emit(node, op.JMP, target)
        elif isinstance(node, tree.Unary):
            self.branch(node.operand, not when, target)
        elif isinstance(node, tree.Binary) and node.operator in ("&&", "||"):
            self._branch_on_each(node, when, target)
        elif isinstance(node, tree.Binary) and node.operator != "??":
            self._branch_on_comparison(node, self.value(node.head), when, target)
        else:
            self.assembler.emit(node, op.JIT if when else op.JIF, self.value(node), target)
        self.assembler.release(mark)

    def place(self, node: tree.Expression) -> places.Place:
        node = tree.ungroup(node)
        if isinstance(node, _MEMBERS):
            return self._place_in(node, self.value(node.head))
        assert isinstance(node, tree.Name)
        variable = self.module.variable(node)
        if variable.kind == "global":
            number = self.numbering.globals[variable]
            return places.Global(self.assembler, node, variable.type, number)
        register, needs_copy = self.registers[variable], self._may_change(variable)
        return places.Local(self.assembler, node, variable.type, register, needs_copy)

    def update(
        self, node: tree.Node, place: places.Place, sign: str, old: Operand, by: Operand
    ) -> None:
        """Store `old sign by` in a place."""
        if place.type is STRING:
            place.append(node, old, by)
            return
        type_, mark = place.type.plain, self.assembler.mark()
        into = place.register if isinstance(place, places.Local) and type_ is place.type else None
        opcode = operators.BINARY[type_][sign]
        place.store(self.assembler.produce(node, mark, into, type_, opcode, old, by))

    def old_value(self, place: places.Place) -> Operand:
        """What an update starts from."""
        mark, old, type_ = self.assembler.mark(), place.load_for_update(), place.type.plain
        if type_ is place.type:
            return old
        return nulls.converted(self.assembler, place.node, mark, None, old, place.type, type_)

    def increment(self, node: tree.Increment, place: places.Place) -> Operand:
        """Gives the old value."""
        old, type_ = self.old_value(place), place.type.plain
        one = self.assembler.constant(1 if type_ is INT else 1.0, type_, node)
        self.update(node, place, node.operator[0], old, one)
        return old

    def _may_change(self, variable: Variable) -> bool:
        """Whether it may be assigned while a reading of it is still waiting to be used."""
        if not (starts := variable.changing_lambdas):
            return variable.changes_inside_expression
        inside = bisect_left(starts, self.statement.end) - bisect_left(starts, self.statement.start)
        return variable.changes_inside_expression or inside > 0

    def _converted(
        self, node: tree.Expression, value: Operand, mark: Mark, into: Operand | None
    ) -> Operand:
        found, wanted = self.module.types[node], self.module.converted[node]
        return nulls.converted(self.assembler, node, mark, into, value, found, wanted)

    def _unconverted(self, node: tree.Expression, into: Operand | None) -> Operand:
        assembler, type_ = self.assembler, self.module.types[node]
        mark = assembler.mark()
        if type(node) is tree.Name:
            return self.place(node).load(mark, into)
        match node:
            case tree.Literal():
                return self._moved(node, mark, into, assembler.constant(node.value, type_, node))
            case tree.Chained():
                return self._chain(node, into)
            case tree.Call():
                return calls.result_of(self, self.module.calls[node], None, mark, into)
            case tree.Group():
                return self.value(node.inner, into)
            case tree.Unary() if type_ is JSON:
                negate = INTRINSICS.functions["negate"]
                return assembler.call(node, mark, into, type_, negate, self.value(node.operand))
            case tree.Unary():
                opcode = operators.UNARY[node.operator, type_]
                return assembler.produce(node, mark, into, type_, opcode, self.value(node.operand))
            case tree.Conditional():
                return self._conditional(node, into or assembler.take(type_))
            case tree.Template():
                return literals.template(self, node, into)
            case tree.ArrayLiteral():
                return literals.array(self, node, node.elements, mark, into)
        assert isinstance(node, tree.ObjectLiteral)
        return literals.object_(self, node, into)

    def _moved(self, node: tree.Node, mark: Mark, into: Operand | None, value: Operand) -> Operand:
        return self.assembler.produce(node, mark, into, JSON, op.MOV, value) if into else value

    def _conditional(self, node: tree.Conditional, result: Operand) -> Operand:
        end = Label()
        for condition, value in node.arms:
            otherwise = Label()
            self.branch(condition, False, otherwise)
            self.value(value, result)
            self.assembler.emit(value, op.JMP, end)
            self.assembler.place(otherwise)
        self.value(node.otherwise, result)
        self.assembler.place(end)
        return result

    def _chain(self, node: tree.Chained, into: Operand | None) -> Operand:
        mark, skip = self.assembler.mark(), Label()
        head, links = tree.unchain(node)
        current: Operand | places.Place | None = None  # None is a namespace.
        if isinstance(links[0], tree.Increment):
            current = self.place(head)
        elif head in self.module.types:
            current = self.value(head)
        for link, following in zip(links, [*links[1:], None], strict=True):
            own_into = None if following else into
            if isinstance(link, tree.NullTest) and isinstance(current, Operand):
                current = nulls.tested(self, link, current, mark, skip)
            elif isinstance(link, tree.Rejoin) and isinstance(current, Operand):
                current = nulls.rejoined(self, link, current, mark, skip)
                current, skip = self._moved(link, mark, own_into, current), Label()
            else:
                current = self._link(link, current, mark, own_into)
            if isinstance(current, places.Place) and not isinstance(following, tree.Increment):
                current = current.load(mark, own_into)
            if following and link in self.module.converted and isinstance(current, Operand):
                current = self._converted(link, current, mark, None)
        assert isinstance(current, Operand)
        return current

    def _link(
        self,
        link: tree.Chained,
        head: Operand | places.Place | None,
        mark: Mark,
        into: Operand | None,
    ) -> Operand | places.Place:
        type_ = self.module.types[link]
        if isinstance(head, places.Place):
            assert isinstance(link, tree.Increment)
            return self.assembler.produce(
                link, mark, into, type_, op.MOV, self.increment(link, head)
            )
        if head is None or isinstance(link, tree.MethodCall):
            return calls.result_of(self, self.module.calls[link], head, mark, into)
        if isinstance(link, _MEMBERS):
            return self._place_in(link, head)
        if isinstance(link, tree.Binary):
            return self._binary(link, head, mark, into)
        if (found := self.type_of(link.head)) not in (JSON, JSON.array):  # It needs no check.
            return nulls.converted(self.assembler, link, mark, into, head, found, type_)
        if isinstance(link, tree.Cast) and link in self.module.casts_of_null:
            result = nulls.cast_unless_null(self.assembler, link, head, mark, type_)
            return self._moved(link, mark, into, result)
        return self.assembler.produce(link, mark, into, type_, op.CAST, head, type_)

    def _place_in(self, node: tree.Member | tree.Index, holder: Operand) -> places.Place:
        assembler, type_ = self.assembler, self.module.types[node]
        holder_type = self.module.types[node.head]
        is_json = holder_type is JSON
        if isinstance(node, tree.Index) and isinstance(holder_type, MapType):
            key, has_text_key = self.value(node.index), holder_type.key is STRING
            return places.MapEntry(assembler, node, type_, holder, key, has_text_key)
        if isinstance(node, tree.Index) and isinstance(holder_type, StructType):
            assert isinstance(node.index, tree.Literal)
            name = self.numbering.key(str(node.index.value))
            return places.Field(assembler, node, type_, holder, name)
        if isinstance(node, tree.Index):
            place = places.JsonMember if is_json else places.Element
            return place(assembler, node, type_, holder, self.value(node.index))
        if is_json:
            key = assembler.constant(self.numbering.key(node.name.text), STRING, node)
            return places.JsonMember(assembler, node, type_, holder, key)
        return places.Field(assembler, node, type_, holder, self.numbering.key(node.name.text))

    def _binary(
        self, node: tree.Binary, left: Operand, mark: Mark, into: Operand | None
    ) -> Operand:
        assembler = self.assembler
        if node.operator == "??":
            return nulls.fallback(self, node, left, mark, into)
        if node.operator in ("&&", "||"):
            end = Label()
            result = assembler.produce(node, mark, None, BOOLEAN, op.MOV, left)
            assembler.emit(node, op.JIF if node.operator == "&&" else op.JIT, result, end)
            self.value(node.right, result)
            assembler.place(end)
            return self._moved(node, mark, into, result)
        if node.operator == "!=":
            are_equal = self._operation(node, "==", left, mark, None)
            return assembler.produce(node, mark, into, BOOLEAN, op.NOT, are_equal)
        return self._operation(node, node.operator, left, mark, into)

    def _operation(
        self, node: tree.Binary, sign: str, left: Operand, mark: Mark, into: Operand | None
    ) -> Operand:
        right = self.value(node.right)
        if sign in operators.MIRRORED:
            sign, left, right = operators.MIRRORED[sign], right, left
        type_ = self.type_of(node.head)
        is_uniform = type_ in operators.BINARY and type_ is self.type_of(node.right)
        if sign != "==" and JSON in (type_, self.type_of(node.right)):
            test = INTRINSICS.functions[sign]
            return self.assembler.call(node, mark, into, BOOLEAN, test, left, right)
        opcode = operators.BINARY[type_][sign] if is_uniform else op.VEQ
        return self.assembler.produce(
            node, mark, into, self.module.types[node], opcode, left, right
        )

    def _branch_on_each(self, node: tree.Binary, when: bool, target: Label) -> None:
        """`a && b && c`, or `a || b || c`."""
        first: tree.Expression = node
        rest = []
        while isinstance(first, tree.Binary) and first.operator == node.operator:
            rest.append(first.right)
            first = first.head
        *earlier, last = [first, *reversed(rest)]
        deciding = node.operator == "||"  # One operand with this value settles the whole.
        past = Label()
        for operand in earlier:
            self.branch(operand, deciding, target if when is deciding else past)
        self.branch(last, when, target)
        self.assembler.place(past)

    def _branch_on_comparison(
        self, node: tree.Binary, left: Operand, when: bool, target: Label
    ) -> None:
        emit, type_ = self.assembler.emit, self.type_of(node.head)
        sign = node.operator if when else operators.INT_OPPOSITES[node.operator]
        if type_ in (INT, BOOLEAN) and type_ is self.type_of(node.right):
            right = self.value(node.right)
            if sign in operators.MIRRORED:
                sign, left, right = operators.MIRRORED[sign], right, left
            emit(node, operators.INT_JUMPS[sign], left, right, target)
        elif self.type_of(node.right) is NULL and isinstance(node.right, tree.Literal):
            emit(node, op.JNULL if sign == "==" else op.JSOME, left, target)
        else:
            is_negated = node.operator == "!="
            sign = "==" if is_negated else node.operator
            result = self._operation(node, sign, left, self.assembler.mark(), None)
            emit(node, op.JIF if when is is_negated else op.JIT, result, target)
