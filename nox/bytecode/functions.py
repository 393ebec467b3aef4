"""Code for a function: its parameters, its body and its returns."""

from nox.analysis.model import Function
from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Label
from nox.bytecode.code import FunctionCode
from nox.bytecode.expressions import Expressions
from nox.bytecode.opcodes import Operand
from nox.bytecode.statements import Body
from nox.library.types import NULL, initial_value
from nox.syntax import tree


def function_code(expressions: Expressions, function: Function) -> FunctionCode:
    return _FunctionBody(expressions, function).generate()


class _FunctionBody(Body):
    def __init__(self, expressions: Expressions, function: Function) -> None:
        super().__init__(expressions)
        self.function = function

    def generate(self) -> FunctionCode:
        assembler, node = self.assembler, self.function.declaration
        with self._scope():
            registers = [
                self._bind(each, assembler.take(each.type)) for each in self.function.parameters
            ]
            for parameter, register in zip(node.parameters, registers, strict=True):
                self._default(parameter, register)
            self._statements(node.body)  # Its variables can still be seen at its closing brace.
            # Only a void function or `main` can get here, but no function may run off its end.
            result_type = self.function.result or NULL
            closing_brace = tree.Node(node.end - 1, node.end)
            nothing = assembler.constant(initial_value(result_type), result_type, closing_brace)
            assembler.allow_pause(closing_brace)
            assembler.emit(closing_brace, op.RET, nothing)
        required = sum(each.is_required for each in node.parameters)
        return assembler.finish(self.function.name, registers, required, self.function.result)

    def _default(self, parameter: tree.Parameter, register: Operand) -> None:
        default = parameter.default
        if default or parameter.is_variadic:
            given = Label()
            self.assembler.emit(parameter, op.JGIVEN, register, given)
            if default:
                self.expressions.value(default, register)
            else:
                self.assembler.emit(parameter, op.ANEW, register, ())
            self.assembler.place(given)

    def _return(self, node: tree.Return) -> None:
        assembler = self.assembler
        value = self.expressions.value(node.value) if node.value else None
        if value and self.function.result is None:
            assembler.emit(node, op.RESULT, value)
        elif None in self.enclosing:
            assembler.emit(node, op.KILL)
        else:
            assembler.emit(node, op.RET, value or assembler.constant(None, NULL, node))
