"""The frames that the loop has: the machine's innermost, and those that it has called since."""

from typing import Any

import cython

from nox.library.errors import ErrorType
from nox.vm.frames import LEVEL_SIZE, SMALL_WINDOW, Return
from nox.vm.native.operations import Function, Operation
from nox.vm.native.purse import ELEMENT, Purse
from nox.vm.native.registers import Registers

_MOST_LEVELS = cython.declare(cython.Py_ssize_t, 64)
_SMALL_WINDOW = cython.declare(cython.Py_ssize_t, SMALL_WINDOW)
_LEVEL = cython.declare(cython.Py_ssize_t, LEVEL_SIZE)
_ERROR = ErrorType.ERROR


@cython.final
@cython.cclass
class Stack:
    bottom: Registers
    depth: cython.Py_ssize_t  # These three count from the bottom.
    paid_depth: cython.Py_ssize_t
    most_depth: cython.Py_ssize_t
    primitives: cython.Py_ssize_t
    references: cython.Py_ssize_t
    most_registers: cython.Py_ssize_t

    def __init__(self) -> None:
        self.bottom = Registers.__new__(Registers)

    @cython.cfunc
    def take_from(self, machine: Any, function: Function) -> Registers:
        below, meter = len(machine.callers), machine.meter
        self.depth, self.paid_depth = 0, machine.most_callers - below
        self.most_depth = int(min(meter.limits["max_depth"] - below - 1, _MOST_LEVELS))
        self.primitives, self.references = machine.primitives, machine.references
        self.most_registers = meter.most_registers
        self.bottom.take(function, machine.window)
        return self.bottom

    @cython.cfunc
    def give_to(self, machine: Any) -> None:
        most_callers = len(machine.callers) + self.paid_depth
        if most_callers > machine.most_callers:
            machine.most_callers = most_callers
            machine.meter.reach("max_depth", most_callers + 1)
        frame = self.bottom
        for _ in range(self.depth):
            returns, routine = frame.function.returns, frame.function.routine
            if frame.pc not in returns:
                callee = frame.callee.function.routine
                returns[frame.pc] = Return(routine, callee, frame.pc, frame.result)
            machine.callers.append((returns[frame.pc], frame.give_up()))
            frame = frame.callee
        machine.primitives, machine.references = self.primitives, self.references
        machine.steps = frame.function.routine.steps
        machine.window = frame.give_up()
        while frame.callee is not None and frame.callee.function is not None:
            frame = frame.callee
            frame.forget()

    @cython.cfunc
    @cython.inline
    def call(self, op: Operation, caller: Registers, purse: Purse) -> cython.bint:
        """The new frame is the caller's `callee`."""
        primitives = self.primitives + op.callee.primitives
        references = self.references + op.callee.references
        if self.depth >= self.most_depth or max(primitives, references) > self.most_registers:
            return False
        size = op.callee.primitives + op.callee.references
        cost = ELEMENT * size if size > _SMALL_WINDOW else 0
        if not op.callee.fits or not purse.pays(cost + _LEVEL * (self.depth >= self.paid_depth)):
            return False
        if caller.callee is None:
            caller.callee = Registers.__new__(Registers)
            caller.callee.caller = caller
        entered = caller.callee
        index: cython.Py_ssize_t
        if entered.function is not op.callee or op.callee.has_defaults:
            entered.take(op.callee, op.callee.blank[:])
        else:
            for index in range(entered.primitives):
                entered.set_int(cython.cast(cython.uchar, index), 0)
        for index in range(len(op.slots)):
            entered.copy(op.callee.parameters[index], caller, op.slots[index])
        caller.result = op.a
        self.primitives, self.references = primitives, references
        self.depth += 1
        self.paid_depth = max(self.paid_depth, self.depth)
        return True

    @cython.cfunc
    @cython.inline
    def leave(self, frame: Registers) -> cython.bint:
        references = frame.function.references
        slot: cython.Py_ssize_t
        for slot in range(frame.primitives, frame.primitives + references + 1):
            frame.window[slot] = None
        self.primitives -= frame.primitives
        self.references -= references
        self.depth -= 1
        return True

    @cython.cfunc
    def throw(self, thrower: Registers, message: Any) -> Registers | None:
        """Gives the frame that catches it, if that is one of these, with `pc` at the handler."""
        catcher: Registers | None = thrower if type(message) is str else None
        while catcher is not None:
            routine = catcher.function.routine
            handler = routine.handler_at(catcher.pc, _ERROR)
            if handler is not None:
                while thrower is not catcher:
                    self.leave(thrower)
                    thrower = thrower.caller
                catcher.pc = handler.body.start
                catcher.put(routine.slot(handler.register), message)
                break
            catcher = catcher.caller
        return catcher
