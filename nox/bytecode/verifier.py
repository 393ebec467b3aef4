"""Checks bytecode against the opcode table before it can run, trusting nothing in the generator."""

from collections.abc import Callable
from typing import Any

from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode, Handler, Instruction, ProgramCode
from nox.bytecode.opcodes import CONSTANTS, PRIMITIVES, REFERENCES, Kind, Operand
from nox.library.errors import CATCHABLE, GUARD_ERRORS
from nox.library.registry import LibraryFunction
from nox.library.types import TYPE_NAME, Type

_EITHER = (PRIMITIVES, REFERENCES)
_WRITTEN = {
    Kind.OUT_PRIMITIVE: (PRIMITIVES,),
    Kind.OUT_REFERENCE: (REFERENCES,),
    Kind.OUT: _EITHER,
}
_READ = {Kind.PRIMITIVE: (PRIMITIVES,), Kind.REFERENCE: (REFERENCES,), Kind.VALUE: _EITHER}
_UNCHANGING = int | float | str | Type | LibraryFunction | None
_BANK_OF_CONSTANT = {int: PRIMITIVES, float: PRIMITIVES, bool: PRIMITIVES}


class InvalidBytecode(Exception):
    """A fault in the compiler, never in the script."""


def verify(program: ProgramCode) -> None:
    entries = program.initialisers + ([] if program.main is None else [program.main])
    if not all(0 <= number < len(program.functions) for number in entries):
        raise InvalidBytecode("an entry point is not a function of the program")
    for function in program.functions:
        verify_function(program, function)


def verify_function(program: ProgramCode, function: FunctionCode) -> None:
    _Verifier(program, function).verify()


class _Verifier:
    def __init__(self, program: ProgramCode, function: FunctionCode) -> None:
        self.program = program
        self.function = function
        self.pc = 0
        # Where each guard's handler that has passed starts and stops.
        self.sealed: dict[int, int] = {}
        self.sizes = {PRIMITIVES: function.primitives, REFERENCES: function.references}

    def verify(self) -> None:
        function, count = self.function, len(self.function.instructions)
        self._require(count > 0, "the function is empty")
        self._require(
            len(function.map.spans) == len(function.map.live_references) == count,
            "the source map does not cover the code",
        )
        self._require(
            all(self._is_register(each) for each in function.parameters), "a bad parameter"
        )
        self._require(
            all(isinstance(each, _UNCHANGING) for each in function.constants),
            "a constant could be changed",
        )
        for self.pc, instruction in enumerate(function.instructions):
            self._instruction(instruction)
        self._require(not function.instructions[-1][0].falls_through, "it runs off the end")
        for handler in sorted(function.handlers, key=lambda each: len(each.body)):
            self._handler(handler)

    def _require(self, condition: bool, fault: str) -> None:
        if not condition:
            raise InvalidBytecode(f"{self.function.name} at {self.pc}: {fault}")

    def _instruction(self, instruction: Instruction) -> None:
        opcode, *operands = instruction
        if type(opcode) is not op.Opcode or op.OPCODES.get(opcode.name) is not opcode:
            self._require(False, "an unknown opcode")
        if len(operands) != len(opcode.kinds):
            self._require(False, "the wrong number of operands")
        for kind, operand in zip(opcode.kinds, operands):  # noqa: B905
            if not self._fits(kind, operand):
                self._require(False, f"{opcode.name} needs {kind.value}, not {operand}")
        if opcode is op.MOV or opcode is op.LDC:
            self._require(self._can_hold(*operands), "a reference in a primitive register")
        elif opcode is op.HNEW:
            self._require(len(operands[1]) == len(operands[2]), "keys without values")
        elif opcode is op.CALL:
            callee, given = self.program.functions[operands[1]], operands[2]
            fits = callee.required <= len(given) <= len(callee.parameters)
            self._require(
                fits and all(map(self._can_hold, callee.parameters, given)), "bad arguments"
            )
        elif opcode is op.SCALL:
            self._require(len(operands[2]) in _arities(operands[1]), "bad arguments")

    def _fits(self, kind: Kind, operand: Any) -> bool:
        if kind in _READ:
            return self._readable_bank(operand) in _READ[kind]
        if kind in _WRITTEN:
            return self._is_register(operand) and operand.bank in _WRITTEN[kind]
        return _OTHER_CHECKS[kind](self, operand)

    def _is_register_or_none(self, operand: object) -> bool:
        return operand is None or self._is_register(operand)

    def _is_list_of_values(self, operand: object) -> bool:
        return type(operand) is tuple and all(map(self._readable_bank, operand))

    def _is_register(self, operand: object) -> bool:
        return type(operand) is Operand and 0 <= operand.number < self.sizes.get(operand.bank, 0)

    def _is_constant(self, operand: object) -> bool:
        if type(operand) is not Operand or operand.bank != CONSTANTS:
            return False
        return _is_index(operand.number, self.function.constants)

    def _readable_bank(self, operand: object) -> str | None:
        if type(operand) is not Operand:
            return None
        bank, number = operand
        if bank == CONSTANTS:
            is_direct = self._is_constant(operand) and number < op.DIRECT_CONSTANTS
            return self._bank(operand) if is_direct else None
        # The machine may clear any reference register that the source map calls dead.
        is_dead = bank == REFERENCES and number >= self.function.map.live_references[self.pc]
        return bank if 0 <= number < self.sizes.get(bank, 0) and not is_dead else None

    def _bank(self, operand: Operand) -> str:
        if operand.bank != CONSTANTS:
            return operand.bank
        return _BANK_OF_CONSTANT.get(type(self.function.constants[operand.number]), REFERENCES)

    def _can_hold(self, register: Operand, value: Operand) -> bool:
        return register.bank == REFERENCES or self._bank(value) == PRIMITIVES

    def _handler(self, handler: Handler) -> None:
        instructions, body = self.function.instructions, handler.body
        self.pc = body.start
        is_in_order = 0 <= handler.covered.start <= handler.covered.stop <= body.start < body.stop
        self._require(is_in_order and body.stop <= len(instructions), "a handler out of place")
        self._require(handler.error in CATCHABLE, "a handler for what cannot be caught")
        self._require(self._fits(Kind.OUT_REFERENCE, handler.register), "a bad handler register")
        if handler.error not in GUARD_ERRORS:
            return
        self._require(instructions[body.stop - 1][0] is op.KILL, "a guard's handler without KILL")
        pc = body.start
        while pc < body.stop:
            if self.sealed.get(pc, body.stop + 1) <= body.stop:  # Nothing leaves that one either.
                pc = self.sealed[pc]
                continue
            opcode, *operands = instructions[pc]
            pairs = zip(opcode.kinds, operands, strict=True)
            stays = all(operand in body for kind, operand in pairs if kind is Kind.TARGET)
            self._require(stays and opcode is not op.RET, "a way out of a guard's handler")
            pc += 1
        self.sealed[body.start] = body.stop


_OTHER_CHECKS: dict[Kind, Callable[[_Verifier, Any], bool]] = {
    Kind.OUT_IF_ANY: _Verifier._is_register_or_none,
    Kind.VALUES: _Verifier._is_list_of_values,
    Kind.CONSTANT: _Verifier._is_constant,
    Kind.TARGET: lambda within, target: _is_index(target, within.function.instructions),
    Kind.GLOBAL: lambda within, number: _is_index(number, within.program.globals),
    Kind.FUNCTION: lambda within, number: _is_index(number, within.program.functions),
    Kind.LIBRARY: lambda _, function: _is_declared(function),
    Kind.TYPE: lambda _, type_: isinstance(type_, Type),
    Kind.KEY: lambda _, key: type(key) is str,
    Kind.KEYS: lambda _, keys: type(keys) is tuple and all(type(key) is str for key in keys),
}


def _is_declared(function: object) -> bool:
    if not isinstance(function, LibraryFunction):
        return False
    named = function.owner.functions.get(function.name)
    return named is not None and function in (named, named.with_lambda)


def _is_index(number: object, items: list[Any]) -> bool:
    return type(number) is int and 0 <= number < len(items)


def _arities(function: LibraryFunction) -> range:
    values = sum(parameter.type is not TYPE_NAME for parameter in function.parameters)
    most = values + (function.owner.receiver is not None) + function.takes_type
    return range(most - sum(parameter.is_added for parameter in function.parameters), most + 1)
