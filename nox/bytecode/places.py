"""The things that can be read and assigned: variables, fields, elements and json members.

A place's holder and key are evaluated once, before it is made.
"""

from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Assembler, Mark
from nox.bytecode.opcodes import Operand
from nox.library.types import STRING, Type
from nox.records import record
from nox.syntax import tree


@record
class Place:
    assembler: Assembler
    node: tree.Expression
    type: Type

    def load(self, mark: Mark, into: Operand | None = None) -> Operand:
        """Its value, which uses up the registers taken since `mark`."""
        return self.assembler.produce(self.node, mark, into, self.type, *self._reading())

    def store(self, value: Operand) -> None:
        raise NotImplementedError

    def append(self, statement: tree.Node, old: Operand, piece: Operand) -> None:
        """Store `old + piece`, where `old` came from `load` and is not needed again."""
        raise NotImplementedError

    def _reading(self) -> tuple[op.Opcode, *tuple[object, ...]]:
        raise NotImplementedError


@record
class Local(Place):
    register: Operand
    needs_copy: bool

    def load(self, mark: Mark, into: Operand | None = None) -> Operand:
        return super().load(mark, into) if into or self.needs_copy else self.register

    def store(self, value: Operand) -> None:
        if value != self.register:
            self.assembler.emit(self.node, op.MOV, self.register, value)

    def append(self, statement: tree.Node, old: Operand, piece: Operand) -> None:
        self.assembler.emit(statement, op.SAPPEND, self.register, piece)

    def _reading(self) -> tuple[op.Opcode, *tuple[object, ...]]:
        return op.MOV, self.register


@record
class Global(Place):
    number: int

    def store(self, value: Operand) -> None:
        self.assembler.emit(self.node, op.GSTORE, self.number, value)

    def append(self, statement: tree.Node, old: Operand, piece: Operand) -> None:
        self.assembler.emit(statement, op.GAPPEND, old, piece, self.number)

    def _reading(self) -> tuple[op.Opcode, *tuple[object, ...]]:
        return op.GLOAD, self.number


@record
class Field(Place):
    holder: Operand
    name: str

    def store(self, value: Operand) -> None:
        self.assembler.emit(self.node, op.HMOD, self.holder, self.name, value)

    def append(self, statement: tree.Node, old: Operand, piece: Operand) -> None:
        key = self.assembler.constant(self.name, STRING, self.node)
        self.assembler.emit(statement, op.HAPPEND, old, piece, self.holder, key)

    def _reading(self) -> tuple[op.Opcode, *tuple[object, ...]]:
        return op.HACC, self.holder, self.name, self.type


@record
class Element(Place):
    holder: Operand
    key: Operand

    def store(self, value: Operand) -> None:
        self.assembler.emit(self.node, op.ASET, self.holder, self.key, value)

    def append(self, statement: tree.Node, old: Operand, piece: Operand) -> None:
        self.assembler.emit(statement, op.HAPPEND, old, piece, self.holder, self.key)

    def _reading(self) -> tuple[op.Opcode, *tuple[object, ...]]:
        return op.AGET, self.holder, self.key, self.type


class JsonMember(Element):
    def store(self, value: Operand) -> None:
        self.assembler.emit(self.node, op.JSET, self.holder, self.key, value)

    def _reading(self) -> tuple[op.Opcode, *tuple[object, ...]]:
        return op.JGET, self.holder, self.key
