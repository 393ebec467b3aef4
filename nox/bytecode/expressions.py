"""Code for expressions.

`value` leaves its result in a constant, in a variable's own register, in `into`, or in the lowest
register that was free. Only an expression's last instruction writes `into`, so the expression may
read the variable that it is being assigned to.
"""

from nox.analysis.model import Function, Module, ResolvedCall, Variable
from nox.bytecode import literals, operators, places
from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Assembler, Label, Mark
from nox.bytecode.opcodes import Operand
from nox.library.registry import LibraryFunction
from nox.library.types import BOOLEAN, DOUBLE, INT, JSON, NULL, STRING, VOID, Type
from nox.syntax import tree

_NO_VALUE = Operand(op.CONSTANTS, -1)  # Of a void call, which the checker lets nothing use.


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

    def value(self, node: tree.Expression, into: Operand | None = None) -> Operand:
        if into and into.bank == op.REFERENCES and self.type_of(node).is_primitive:
            # A scalar that stands for json is worked out in its own bank first.
            return self._moved(node, self.assembler.mark(), into, self.value(node))
        if node not in self.module.widened:
            return self._unwidened(node, into)
        mark = self.assembler.mark()
        if isinstance(node, tree.Literal) and isinstance(node.value, int):
            return self._moved(
                node, mark, into, self.assembler.constant(float(node.value), DOUBLE, node)
            )
        return self.assembler.produce(node, mark, into, DOUBLE, op.I2D, self._unwidened(node, None))

    def type_of(self, node: tree.Expression) -> Type:
        return DOUBLE if node in self.module.widened else self.module.types[node]

    def branch(self, node: tree.Expression, when: bool, target: Label) -> None:
        """Go to `target` if the condition's value is `when`; otherwise go on."""
        node = tree.ungroup(node)
        mark = self.assembler.mark()
        if isinstance(node, tree.Literal):
            if node.value is when:
                self.assembler.emit(node, op.JMP, target)
        elif isinstance(node, tree.Unary):
            self.branch(node.operand, not when, target)
        elif isinstance(node, tree.Binary) and node.operator in ("&&", "||"):
            self._branch_on_each(node, when, target)
        elif isinstance(node, tree.Binary):
            self._branch_on_comparison(node, self.value(node.head), when, target)
        else:
            self.assembler.emit(node, op.JIT if when else op.JIF, self.value(node), target)
        self.assembler.release(mark)

    def place(self, node: tree.Expression) -> places.Place:
        node = tree.ungroup(node)
        if isinstance(node, tree.Member | tree.Index):
            return self._place_in(node, self.value(node.head))
        assert isinstance(node, tree.Name)
        variable = self.module.variable(node)
        if variable.kind == "global":
            number = self.numbering.globals[variable]
            return places.Global(self.assembler, node, variable.type, number)
        register, needs_copy = self.registers[variable], variable.changes_inside_expression
        return places.Local(self.assembler, node, variable.type, register, needs_copy)

    def update(
        self, node: tree.Node, place: places.Place, sign: str, old: Operand, by: Operand
    ) -> None:
        """Store `old sign by` in a place."""
        if place.type is STRING:
            place.append(node, old, by)
            return
        into = place.register if isinstance(place, places.Local) else None
        opcode = operators.BINARY[place.type][sign]
        mark = self.assembler.mark()
        place.store(self.assembler.produce(node, mark, into, place.type, opcode, old, by))

    def increment(self, node: tree.Increment, place: places.Place) -> Operand:
        """Gives the old value."""
        old = place.load(self.assembler.mark())
        one = self.assembler.constant(1 if place.type is INT else 1.0, place.type, node)
        self.update(node, place, node.operator[0], old, one)
        return old

    def _unwidened(self, node: tree.Expression, into: Operand | None) -> Operand:
        assembler, type_ = self.assembler, self.module.types[node]
        mark = assembler.mark()
        match node:
            case tree.Name():
                return self.place(node).load(mark, into)
            case tree.Literal():
                return self._moved(node, mark, into, assembler.constant(node.value, type_, node))
            case tree.Chained():
                return self._chain(node, into)
            case tree.Call():
                return self._call(self.module.calls[node], None, mark, into)
            case tree.Group():
                return self.value(node.inner, into)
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
        assembler = self.assembler
        mark = assembler.mark()
        head, links = tree.unchain(node)
        current: Operand | places.Place | None = None  # None is a namespace.
        if isinstance(links[0], tree.Increment):
            current = self.place(head)
        elif head in self.module.types:
            current = self.value(head)
        for link, following in zip(links, [*links[1:], None], strict=True):
            current = self._link(link, current, mark, None if following else into)
            if isinstance(current, places.Place) and not isinstance(following, tree.Increment):
                current = current.load(mark, None if following else into)
            if following and link in self.module.widened:
                current = assembler.produce(link, mark, None, DOUBLE, op.I2D, current)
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
            return self._call(self.module.calls[link], head, mark, into)
        if isinstance(link, tree.Member | tree.Index):
            return self._place_in(link, head)
        if isinstance(link, tree.Binary):
            return self._binary(link, head, mark, into)
        return self.assembler.produce(link, mark, into, type_, op.CAST, head, type_)

    def _place_in(self, node: tree.Member | tree.Index, holder: Operand) -> places.Place:
        assembler, type_ = self.assembler, self.module.types[node]
        is_json = self.module.types[node.head] is JSON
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

    def _call(
        self, call: ResolvedCall, receiver: Operand | None, mark: Mark, into: Operand | None
    ) -> Operand:
        target, node = call.target, call.node
        operands: tuple[object, ...]
        if isinstance(target, LibraryFunction):
            opcode, operands = op.SCALL, (target, self._library_arguments(call, target, receiver))
        else:
            arguments = self._own_arguments(call, target, receiver, mark)
            opcode, operands = op.CALL, (self.numbering.functions[target], arguments)
        result_type = self.module.types[node]
        if result_type is VOID:
            self.assembler.emit(node, opcode, None, *operands)
            return _NO_VALUE
        return self.assembler.produce(node, mark, into, result_type, opcode, *operands)

    def _library_arguments(
        self, call: ResolvedCall, function: LibraryFunction, receiver: Operand | None
    ) -> tuple[Operand, ...]:
        """Every argument that the implementation takes, but for its context."""
        assembler, node = self.assembler, call.node
        values = [receiver] if receiver else []
        values += [self.value(argument) for argument in call.arguments[len(values) :]]
        for parameter in function.parameters[len(node.arguments) :]:
            if parameter.default == {}:  # A constant would be shared between runs.
                values.append(
                    assembler.produce(node, assembler.mark(), None, JSON, op.HNEW, (), ())
                )
            else:
                values.append(assembler.constant(parameter.default, parameter.type, node))
        if function.takes_type:
            values.append(assembler.constant(self.module.types[node], JSON, node))
        return tuple(values)

    def _own_arguments(
        self, call: ResolvedCall, function: Function, receiver: Operand | None, mark: Mark
    ) -> tuple[Operand, ...]:
        """Only those given: the function itself supplies its defaults."""
        fixed = len(function.parameters) - 1 if call.packs_variadic else len(call.arguments)
        values = [receiver] if receiver else []
        values += [self.value(argument) for argument in call.arguments[len(values) : fixed]]
        if len(call.arguments) > fixed:
            # A receiver that is itself one of the variadic values starts their array.
            start = mark if fixed == 0 else self.assembler.mark()
            rest = call.arguments[len(values) :]
            values[fixed:] = [literals.array(self, call.node, rest, start, None, values[fixed:])]
        return tuple(values)
