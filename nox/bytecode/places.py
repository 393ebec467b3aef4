"""The things that can be read and assigned: variables, fields, elements, members and entries.

A place's holder and key are evaluated once, before it is made.
"""

from nox.bytecode import opcodes as op
from nox.bytecode.assembler import Assembler, Mark
from nox.bytecode.opcodes import Operand
from nox.library.registry import LateModule
from nox.library.types import JSON, STRING, VOID, Type
from nox.records import record
from nox.syntax import tree

_maps = LateModule("namespaces.maps")


@record
class Place:
    assembler: Assembler
    node: tree.Expression
    type: Type

    def load(self, mark: Mark, into: Operand | None = None) -> Operand:
        """Its value, which uses up the registers taken since `mark`."""
        return self.assembler.produce(self.node, mark, into, self.type, *self._reading())

    def load_for_update(self) -> Operand:
        """Its value, while its holder and key stay in their registers."""
        return self.load(self.assembler.mark())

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
        if old == self.register:
            self.assembler.emit(statement, op.SAPPEND, self.register, piece)
        else:
            self.assembler.emit(statement, op.SCONCAT, self.register, old, piece)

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


@record
class MapEntry(Element):
    has_text_key: bool

    def load(self, mark: Mark, into: Operand | None = None) -> Operand:
        read = _maps.ENTRIES.functions["read"]
        return self.assembler.call(self.node, mark, into, self.type, read, self.holder, self.key)

    def load_for_update(self) -> Operand:
        """One that is missing starts from zero, or from the empty string."""
        assembler, held_as = self.assembler, self.type.plain.held_as
        assert held_as is not None
        mark = assembler.mark()
        arguments = self.holder, self.key, assembler.constant(held_as(), self.type, self.node)
        read = _maps.ENTRIES.functions["readOr"]
        return assembler.call(self.node, mark, None, self.type, read, *arguments)

    def store(self, value: Operand) -> None:
        mark, write = self.assembler.mark(), _maps.ENTRIES.functions["write"]
        self.assembler.call(self.node, mark, None, VOID, write, self.holder, self.key, value)

    def append(self, statement: tree.Node, old: Operand, piece: Operand) -> None:
        if self.has_text_key:
            super().append(statement, old, piece)
        else:
            mark = self.assembler.mark()
            self.store(self.assembler.produce(statement, mark, None, JSON, op.SCONCAT, old, piece))
