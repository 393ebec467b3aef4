"""Code for a lambda: a loop in the calling function, which gathers what its method needs."""

from nox.analysis.model import CheckedLambda, ResolvedCall
from nox.bytecode import opcodes as op
from nox.bytecode import places
from nox.bytecode.assembler import Label
from nox.bytecode.code import Loop
from nox.bytecode.expressions import Expressions
from nox.bytecode.opcodes import Operand
from nox.bytecode.statements import Body
from nox.library.namespaces.arrays import ARRAYS
from nox.library.namespaces.intrinsics import INTRINSICS
from nox.library.namespaces.maps import MAPS
from nox.library.registry import Gather, Lambda, LibraryFunction
from nox.library.types import BOOLEAN, INT, JSON, VOID, Type
from nox.syntax import tree

_TESTS = (Gather.ALL_TRUE, Gather.FIRST_TRUE, Gather.FIRST_FALSE)


def with_gathered(
    expressions: Expressions, call: ResolvedCall, function: LibraryFunction, values: list[Operand]
) -> list[Operand]:
    """Runs the loop. Gives the call's other arguments, with what it gathered among them."""
    assembler, node, position = expressions.assembler, call.node, function.lambda_position
    assert call.lambda_ is not None
    assert position is not None
    declared = function.parameters[position].type
    assert isinstance(declared, Lambda)
    before, after = values[: position + call.has_receiver], values[position + call.has_receiver :]
    walked, keys, mark = values[0], None, assembler.mark()
    if declared.gather is Gather.ENTRIES:
        value_type, key_type = call.lambda_.takes
        keys = assembler.call(node, mark, None, key_type.array, MAPS.functions["keys"], walked)
        listing = MAPS.functions["values"]
        walked = assembler.call(node, assembler.mark(), None, value_type.array, listing, walked)
    elif declared.source:
        walked = assembler.call(node, mark, None, JSON, declared.source, *before)
    elif call.lambda_.may_change_arrays:
        walked = assembler.call(node, mark, None, JSON, INTRINSICS.functions["copy"], walked)
    body = _LambdaBody(expressions, call.lambda_, declared.gather, node)
    gathered = body.loop(walked, keys, initial=before[-1])
    if declared.gather in (Gather.KEYS, Gather.ENTRIES):
        gathered = assembler.produce(node, mark, None, JSON, op.ANEW, (keys or walked, gathered))
    elif declared.gather is Gather.CALLS:
        assert not isinstance(call.lambda_.node.body, tree.Block)
        called = expressions.module.calls[tree.ungroup(call.lambda_.node.body)].target
        pair = assembler.constant(called, JSON, node), gathered
        gathered = assembler.produce(node, mark, None, JSON, op.ANEW, pair)
    return [*before, gathered, *after]


class _LambdaBody(Body):
    def __init__(
        self,
        expressions: Expressions,
        checked: CheckedLambda,
        gather: Gather,
        call: tree.Expression,
    ) -> None:
        super().__init__(expressions)
        self.checked = checked
        self.gather = gather
        self.call = call
        self.given = Label()  # Where the result of a block is taken up.
        self.result: Operand | None = None
        self.has_returned: Operand | None = None

    def loop(self, walked: Operand, keys: Operand | None, initial: Operand) -> Operand:
        """With `keys`, the lambda is offered one of those in place of the index."""
        assembler, call, checked = self.assembler, self.call, self.checked
        is_total = self.gather is Gather.TOTAL
        if is_total:
            gathered = assembler.produce(
                call, assembler.mark(), None, checked.result, op.MOV, initial
            )
        else:
            gathered = assembler.produce(call, assembler.mark(), None, JSON, op.ANEW, ())
        mark, element_type = assembler.mark(), checked.takes[is_total]
        position = self._new(0, INT)
        # The compiled tier does not keep `position` up to date, so the index has its own register.
        index = [self._new(-1, INT)] if len(checked.node.parameters) > 1 + is_total else []
        turn, test, end = Label(), Label(), Label()
        assembler.emit(call, op.JMP, test)
        with self._scope():
            element = assembler.take(element_type)
            assembler.place(turn)
            for register in index:
                assembler.emit(call, op.IADD, register, register, assembler.constant(1, INT, call))
            if keys and index:
                key = places.Element(assembler, call, checked.takes[-1], keys, index[0])
                index = [key.load(assembler.mark(), None)]
            self._bind_parameters([gathered] * is_total + [element, *index])
            self._take_turn(gathered, element, test, end)
        assembler.place(test)
        assembler.emit(call, op.ANEXT, element, walked, position, turn, element_type)
        assembler.place(end)
        assembler.map.loops.append(Loop(turn.pc, test.pc, end.pc))
        assembler.lambdas.append(range(turn.pc, end.pc))
        assembler.release(mark)
        return gathered

    def _new(self, value: int | bool, type_: Type) -> Operand:
        assembler, mark = self.assembler, self.assembler.mark()
        constant = assembler.constant(value, type_, self.call)
        return assembler.produce(self.call, mark, None, type_, op.MOV, constant)

    def _bind_parameters(self, registers: list[Operand]) -> None:
        offers = zip(self.checked.node.parameters, registers, self.checked.takes, strict=False)
        for parameter, register, type_ in offers:
            variable = self.module.variable(parameter.name)
            self._bind_as(variable, register, type_, needs_copy=variable.is_reassigned)

    def _take_turn(self, gathered: Operand, element: Operand, test: Label, end: Label) -> None:
        assembler, gather, body = self.assembler, self.gather, self.checked.node.body
        into = gathered if gather is Gather.TOTAL else None
        skips_on, start = gather is Gather.FIRST_FALSE, assembler.pc
        if isinstance(body, tree.Block):
            result = self._block(body, into)
            if gather in _TESTS:
                assembler.emit(body, op.JIT if skips_on else op.JIF, result, test)
        else:
            assembler.allow_pause(body)
            if gather in _TESTS:
                self.expressions.branch(body, skips_on, test)
            else:
                result = self.expressions.value(body, into)
        if gather is not Gather.TOTAL:
            is_joined = gather is Gather.JOINED
            add = INTRINSICS.functions["extend"] if is_joined else ARRAYS.functions["push"]
            kept = element if gather in _TESTS else result
            where = self.call if isinstance(body, tree.Block) else body
            assembler.call(where, assembler.mark(), None, VOID, add, gathered, kept)
        if gather in (Gather.FIRST_TRUE, Gather.FIRST_FALSE):
            assembler.emit(self.call, op.JMP, end)
        self._occupy(start, body)

    def _block(self, body: tree.Block, into: Operand | None) -> Operand:
        result = self.result = into or self.assembler.take(self.checked.result)
        if self.checked.returns_from_loop:
            self.has_returned = self._new(False, BOOLEAN)
        self.block(body)
        self.assembler.place(self.given)
        return result

    def _return(self, node: tree.Return) -> None:
        """The compiled tier needs loops to be left one at a time, so a flag leads out of each."""
        assembler, body = self.assembler, self.checked.node.body
        assert node.value is not None
        assert isinstance(body, tree.Block)
        self.expressions.value(node.value, self.result)
        if None in self.enclosing:
            assembler.emit(node, op.KILL)
        elif self.enclosing:
            assembler.emit(node, op.MOV, self.has_returned, assembler.constant(True, BOOLEAN, node))
            assembler.emit(node, op.JMP, self._way_out())
        elif node is not body.statements[-1]:
            assembler.emit(node, op.JMP, self.given)

    def _end_loop(self, turn: Label, test: Label, end: Label) -> None:
        super()._end_loop(turn, test, end)
        if self.has_returned and None not in self.enclosing:
            self.assembler.emit(self.checked.node.body, op.JIT, self.has_returned, self._way_out())

    def _way_out(self) -> Label:
        loop = self.enclosing[-1] if self.enclosing else None
        return loop.end if loop else self.given
