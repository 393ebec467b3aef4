"""Code for statements."""

from collections.abc import Iterator
from contextlib import contextmanager

from nox.analysis.model import Variable
from nox.bytecode import nulls, places
from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Label
from nox.bytecode.code import Handler, Loop
from nox.bytecode.expressions import Expressions
from nox.bytecode.opcodes import Operand
from nox.library.errors import GUARD_ERRORS
from nox.library.types import INT, JSON, STRING, NullableType, Type
from nox.records import record
from nox.syntax import tree

_WITH_BODY = (tree.For, tree.Foreach, tree.Try, tree.While)


def _heading(statement: tree.Statement) -> tree.Node:
    if isinstance(statement, _WITH_BODY):
        return tree.Node(statement.start, statement.body.start + 1)
    return statement


@record
class _Loop:
    next_turn: Label
    end: Label


class Body:
    """Of a function or a lambda, which differ in what `return` does."""

    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        self.assembler = expressions.assembler
        self.module = expressions.module
        self.in_scope: list[tuple[Variable, int]] = []  # Each with the instruction it is live from.
        # What a `break` meets on its way out, innermost last. None is a guard's handler.
        self.enclosing: list[_Loop | None] = []

    def block(self, block: tree.Block) -> None:
        with self._scope():
            self._statements(block)

    def _statements(self, block: tree.Block) -> None:
        for statement in block.statements:
            if isinstance(statement, tree.Block):
                self.block(statement)
                continue
            start, counts = self.assembler.pc, self.assembler.map.statements
            counts[start] = counts.get(start, 0) + 1
            if not isinstance(statement, tree.While):  # It starts by jumping to its test.
                self.assembler.allow_pause(_heading(statement))
            self.statement(statement)
            self._occupy(start, statement)

    def statement(self, node: tree.Statement) -> None:
        outer, self.expressions.statement = self.expressions.statement, _heading(node)
        self._statement(node)
        self.expressions.statement = outer

    def _statement(self, node: tree.Statement) -> None:
        assembler, expressions = self.assembler, self.expressions
        mark = assembler.mark()
        match node:
            case tree.Declaration():
                variable = self.module.variable(node.name)
                self._bind(variable, self._in_new_register(node.value, variable.type))
                return
            case tree.Assignment():
                self._assignment(node)
            case tree.Evaluation(expression=tree.Increment() as increment):
                expressions.increment(increment, expressions.place(increment.head))
            case tree.Evaluation():
                expressions.value(node.expression)
            case tree.If():
                self._if(node)
            case tree.Return():
                self._return(node)
            case tree.Yield():
                assembler.emit(node, op.YIELD, expressions.value(node.value))
            case tree.While():
                self._loop(node, node.condition, None, node.body)
            case tree.For():
                with self._scope():
                    if node.initialiser:
                        self.statement(node.initialiser)
                    self._loop(node, node.condition, node.update, node.body)
            case tree.Foreach():
                self._foreach(node)
            case tree.Try():
                self._try(node)
            case tree.Throw():
                assembler.emit(node, op.THROW, expressions.value(node.value))
            case tree.Break() | tree.Continue():
                self._leave_turn(node)
        assembler.release(mark)

    @contextmanager
    def _scope(self) -> Iterator[None]:
        mark, outer = self.assembler.mark(), len(self.in_scope)
        yield
        for variable, since in self.in_scope[outer:]:
            register = self.expressions.registers.pop(variable)
            if variable.identifier.end > variable.identifier.start:
                self.assembler.name_register(variable.name, variable.type, register, since)
        del self.in_scope[outer:]
        self.assembler.release(mark)

    def _bind(self, variable: Variable, register: Operand) -> Operand:
        self.expressions.registers[variable] = register
        self.in_scope.append((variable, self.assembler.pc))
        return register

    def _bind_as(
        self, variable: Variable, value: Operand, found: Type, *, needs_copy: bool
    ) -> None:
        """Let a variable stand for a register, or else for a copy that has the variable's type."""
        if needs_copy or variable.type is not found:
            name, mark = variable.identifier, self.assembler.mark()
            value = nulls.converted(self.assembler, name, mark, None, value, found, variable.type)
        self._bind(variable, value)

    def _in_new_register(self, node: tree.Expression, type_: Type) -> Operand:
        mark = self.assembler.mark()
        return self.assembler.produce(node, mark, None, type_, op.MOV, self.expressions.value(node))

    def _occupy(self, start: int, node: tree.Node) -> None:
        """Make sure that there is an instruction at `start`, for counters and breakpoints."""
        if self.assembler.pc == start:
            self.assembler.emit(node, op.NOP)

    def _assignment(self, node: tree.Assignment) -> None:
        expressions = self.expressions
        place = expressions.place(node.target)
        sign, value = node.operator[:-1], node.value
        if not sign and self._appends_to_target(node):
            assert isinstance(value, tree.Binary)
            sign, value = "+", value.right
        if sign:
            old = expressions.old_value(place)
            expressions.update(node, place, sign, old, expressions.value(value))
        elif isinstance(place, places.Local):
            expressions.value(value, place.register)
        else:
            place.store(expressions.value(value))

    def _appends_to_target(self, node: tree.Assignment) -> bool:
        """Whether this is `text = text + piece`, which can be done in place like `+=`."""
        target, value, symbols = node.target, node.value, self.module.symbols
        return (
            isinstance(value, tree.Binary)
            and value.operator == "+"
            and isinstance(value.head, tree.Name)
            and isinstance(target, tree.Name)
            and self.module.types[value] is STRING
            and symbols[value.head] is symbols[target]
        )

    def _if(self, node: tree.If) -> None:
        end = Label()
        for condition, body in node.branches:
            otherwise = Label()
            start = self.assembler.pc
            self.assembler.allow_pause(condition)
            self.expressions.branch(condition, False, otherwise)
            self._occupy(start, condition)
            self.block(body)
            if node.otherwise or body is not node.branches[-1][1]:
                self.assembler.emit(condition, op.JMP, end)
            self.assembler.place(otherwise)
        if node.otherwise:
            self.block(node.otherwise)
        self.assembler.place(end)

    def _loop(
        self,
        node: tree.Statement,
        condition: tree.Expression | None,
        update: tree.Statement | None,
        body: tree.Block,
    ) -> None:
        """The test comes last, so that a turn takes one jump."""
        assembler, test = self.assembler, Label()
        header = tree.Node(node.start, body.start + 1)
        assembler.emit(header, op.JMP, test)
        turn, end = self._turn(header, body)
        if next_turn := update or condition:
            assembler.allow_pause(next_turn)
        if update:
            self.statement(update)
        assembler.place(test)
        if condition:
            self.expressions.branch(condition, True, turn)
        else:
            assembler.emit(header, op.JMP, turn)
        self._end_loop(turn, test, end)

    def _end_loop(self, turn: Label, test: Label, end: Label) -> None:
        self.assembler.place(end)
        self.assembler.map.loops.append(Loop(turn.pc, test.pc, end.pc))

    def _turn(self, header: tree.Node, body: tree.Block) -> tuple[Label, Label]:
        """A loop's body. Gives the label of its start, and the one for the caller to put after."""
        turn, loop = Label(), _Loop(Label(), Label())
        self.assembler.place(turn)
        self.enclosing.append(loop)
        self.block(body)
        self.enclosing.pop()
        self._occupy(turn.pc, header)
        self.assembler.place(loop.next_turn)
        return turn, loop.end

    def _foreach(self, node: tree.Foreach) -> None:
        assembler, test = self.assembler, Label()
        header = tree.Node(node.start, node.body.start + 1)
        iterable = self._in_new_register(node.iterable, JSON)
        mark = assembler.mark()
        index = assembler.produce(
            header, mark, None, INT, op.MOV, assembler.constant(0, INT, header)
        )
        assembler.emit(header, op.JMP, test)
        variable = self.module.variable(node.name)
        # The instruction widens what it reads, but only a conversion tells rightly of null.
        element = self.module.types[node.iterable].member(0)
        read_as = element if isinstance(element, NullableType) else variable.type
        with self._scope():
            item, turn = assembler.take(read_as), Label()
            assembler.place(turn)
            self._bind_as(variable, item, read_as, needs_copy=False)
            _, end = self._turn(header, node.body)
        assembler.place(test)
        assembler.allow_pause(header)
        if self.module.types[node.iterable] is STRING:
            assembler.emit(node.iterable, op.SNEXT, item, iterable, index, turn)
        else:
            assembler.emit(node.iterable, op.ANEXT, item, iterable, index, turn, read_as)
        self._end_loop(turn, test, end)

    def _leave_turn(self, node: tree.Break | tree.Continue) -> None:
        loop = self.enclosing[-1]
        if loop is None:
            self.assembler.emit(node, op.KILL)
        else:
            target = loop.end if isinstance(node, tree.Break) else loop.next_turn
            self.assembler.emit(node, op.JMP, target)

    def _return(self, node: tree.Return) -> None:
        raise NotImplementedError

    def _try(self, node: tree.Try) -> None:
        assembler, end = self.assembler, Label()
        start = assembler.pc
        self.block(node.body)
        covered = range(start, assembler.pc)
        assembler.emit(tree.Node(node.body.end - 1, node.body.end), op.JMP, end)
        handlers = [
            self._catch(each, covered, end) for each in node.catches if each in self.module.caught
        ]
        assembler.handlers += handlers
        assembler.place(end)

    def _catch(self, node: tree.Catch, covered: range, end: Label) -> Handler:
        assembler, error = self.assembler, self.module.caught[node]
        start = assembler.pc
        closing_brace = tree.Node(node.end - 1, node.end)
        with self._scope():
            register = self._bind(self.module.variable(node.name), assembler.take(STRING))
            if error in GUARD_ERRORS:
                self.enclosing.append(None)
                self.block(node.body)
                self.enclosing.pop()
                assembler.emit(closing_brace, op.KILL)
            else:
                self.block(node.body)
                assembler.emit(closing_brace, op.JMP, end)
        return Handler(covered, error, range(start, assembler.pc), register)
