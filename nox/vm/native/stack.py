"""The frames that the loop has: the machine's innermost, and those that it has called since."""

from typing import Any

import cython

from nox.library.errors import ErrorType
from nox.vm.frames import SMALL_WINDOW, Return
from nox.vm.native.operations import Function, Operation
from nox.vm.native.purse import ELEMENT, Purse
from nox.vm.native.registers import Registers

_MOST_LEVELS = cython.declare(cython.Py_ssize_t, 64)
_SMALL_WINDOW = cython.declare(cython.Py_ssize_t, SMALL_WINDOW)
_ERROR = ErrorType.ERROR


@cython.final
@cython.cclass
class Stack:
    levels: list[Any]  # Those beyond `depth` keep their windows, for another call of the same.
    depth: cython.Py_ssize_t
    here: Registers
    most_depth: cython.Py_ssize_t  # Without any check by the machine.
    primitives: cython.Py_ssize_t
    references: cython.Py_ssize_t
    most_registers: cython.Py_ssize_t

    def __init__(self) -> None:
        self.levels = [Registers.__new__(Registers)]

    @cython.cfunc
    def take_from(self, machine: Any, function: Function) -> None:
        self.depth, self.here = 0, self.levels[0]
        self.most_depth = min(machine.most_callers - len(machine.callers), _MOST_LEVELS)
        self.primitives, self.references = machine.primitives, machine.references
        self.most_registers = machine.meter.most_registers
        self.here.take(function, machine.window)

    @cython.cfunc
    def give_to(self, machine: Any) -> None:
        caller: Registers
        callee: Registers
        depth: cython.Py_ssize_t
        for depth in range(self.depth):
            caller, callee = self.levels[depth], self.levels[depth + 1]
            call = callee.call
            if call.back is None:
                call.back = Return(caller.function.routine, call.callee.routine, caller.pc, call.a)
            machine.callers.append((call.back, caller.give_up()))
        machine.primitives, machine.references = self.primitives, self.references
        machine.steps = self.here.function.routine.steps
        machine.window = self.here.give_up()
        for depth in range(self.depth + 1, len(self.levels)):
            callee = self.levels[depth]
            if callee.function is None:
                break
            callee.forget()

    @cython.cfunc
    @cython.inline
    def call(self, op: Operation, pc: cython.Py_ssize_t, purse: Purse) -> cython.bint:
        function, caller = op.callee, self.here
        primitives = self.primitives + function.primitives
        references = self.references + function.references
        if self.depth >= self.most_depth or max(primitives, references) > self.most_registers:
            return False
        size = function.primitives + function.references
        if not function.fits or (size > _SMALL_WINDOW and not purse.pays(ELEMENT * size)):
            return False
        if self.depth + 1 == len(self.levels):
            self.levels.append(Registers.__new__(Registers))
        entered: Registers = self.levels[self.depth + 1]
        index: cython.Py_ssize_t
        if entered.function is not function or function.has_defaults:
            entered.take(function, function.blank[:])
        else:
            for index in range(function.primitives):
                entered.set_int(cython.cast(cython.uchar, index), 0)
        for index in range(len(op.slots)):
            entered.copy(function.parameters[index], caller, op.slots[index])
        caller.pc, entered.call = pc, op
        self.primitives, self.references = primitives, references
        self.depth += 1
        self.here = entered
        return True

    @cython.cfunc
    @cython.inline
    def return_from(self, op: Operation) -> cython.bint:
        if not self.depth:
            return False
        caller: Registers = self.levels[self.depth - 1]
        caller.copy(self.here.call.a, self.here, op.a)
        self._leave_for(caller)
        return True

    @cython.cfunc
    @cython.inline
    def _leave_for(self, caller: Registers) -> None:
        function, window = self.here.function, self.here.window
        slot: cython.Py_ssize_t
        for slot in range(function.primitives, function.primitives + function.references + 1):
            window[slot] = None
        self.primitives -= function.primitives
        self.references -= function.references
        self.depth -= 1
        self.here = caller

    @cython.cfunc
    def throw(self, op: Operation, pc: cython.Py_ssize_t) -> cython.bint:
        """To a handler among these frames, whose start is then in `here.pc`."""
        message = self.here.window[op.a]
        if type(message) is not str:
            return False
        self.here.pc = pc
        catcher: Registers
        depth: cython.Py_ssize_t
        for depth in range(self.depth, -1, -1):
            catcher = self.levels[depth]
            routine = catcher.function.routine
            handler = routine.handler_at(catcher.pc, _ERROR)
            if handler is not None:
                while self.depth > depth:
                    self._leave_for(self.levels[self.depth - 1])
                catcher.pc = handler.body.start
                return catcher.put(routine.slot(handler.register), message)
        return False
