"""Runs instructions one at a time, each in the cheapest way that will do."""

from typing import Any

import cython

from nox.library.values.casting import KINDS
from nox.vm.events import Unexecuted
from nox.vm.frames import NOT_GIVEN
from nox.vm.native.containers import (
    cast_scalar,
    compare_values,
    get_element,
    get_field,
    get_member,
    is_at_end,
    list_keys,
    measure,
    new_array,
    new_object,
    pop,
    push,
    remove_at,
    set_element,
    set_entry,
    set_member,
    use_getter,
    use_map,
)
from nox.vm.native.json_text import parse_json, print_json
from nox.vm.native.library import call_library
from nox.vm.native.numbers import (
    combine_doubles,
    combine_ints,
    compare_numbers,
    transform_double,
    transform_int,
)
from nox.vm.native.operations import Operation, decode, decode_guarded, function_of
from nox.vm.native.purse import Purse
from nox.vm.native.registers import Registers
from nox.vm.native.stack import Stack
from nox.vm.native.texts import (
    append,
    compare_texts,
    concatenate,
    get_character,
    join_template,
    parse_double,
    parse_int,
    rewrite,
    search,
    split,
    substring,
    write_int,
)
from nox.vm.native.ways import Tag, Way

_WORTH_ENTERING = 8  # Instructions in a row, for which it pays to unbox a frame.
_MOST_IDLE = 4
_idle: list[Any] = []  # Stacks, which are too large to make for each slice.


def interpret(machine: Any, count: cython.Py_ssize_t, most_steps: cython.Py_ssize_t) -> None:
    """Run at most `count` instructions, of which only so many may take as long as a step."""
    loop: Loop = Loop.__new__(Loop)
    loop.machine, loop.fuel, loop.patience = machine, count, most_steps
    loop.purse = Purse.__new__(Purse)
    try:
        loop.stack = _idle.pop()
    except IndexError:
        loop.stack = Stack()
    try:
        loop.run()
    finally:
        if len(_idle) < _MOST_IDLE:
            _idle.append(loop.stack)


@cython.final
@cython.cclass
class Loop:
    machine: Any
    stack: Stack
    purse: Purse
    pc: cython.Py_ssize_t
    fuel: cython.Py_ssize_t
    patience: cython.Py_ssize_t  # How many more instructions may take as long as a step.

    @cython.cfunc
    def run(self) -> None:
        """Where the loop keeps having to leave, ever more is left to the steps."""
        futile: cython.Py_ssize_t = 0
        while self.fuel > 0 and self.patience > 0:
            fuel = self.fuel
            if not self._enter():
                break
            futile = futile + 1 if fuel - self.fuel < _WORTH_ENTERING else 0
            steps = min(1 << min(futile // 2, 8), self.fuel)
            self.machine.take_steps(steps)
            if self.machine.meter.is_slice_over:
                break
            self.fuel -= steps
            self.patience -= steps

    @cython.cfunc
    def _enter(self) -> cython.bint:
        """True if it has stopped before an instruction that needs the whole machine."""
        machine, fuel = self.machine, self.fuel
        function = function_of(machine.routine)
        if not function.fits:
            return True
        self.pc = machine.pc
        bottom = self.stack.take_from(machine, function)
        self.purse.open(machine.meter)
        try:
            return self._dispatch(bottom, machine.globals)
        except Unexecuted:
            self.fuel += 1
            raise
        finally:
            machine.pc = self.pc
            machine.meter.used["max_instructions"] += fuel - self.fuel
            self.purse.hand_over()
            self.stack.give_to(machine)

    @cython.cfunc
    def _dispatch(self, here: Registers, shared: list[Any]) -> cython.bint:
        stack, purse, pc, fuel = self.stack, self.purse, self.pc, self.fuel
        is_done: cython.bint
        try:
            while fuel > 0:
                fuel -= 1
                op: Operation = cython.cast(Operation, here.operations[pc])
                if cython.unlikely(op is None):
                    self.patience -= 1
                    op = _operation_at(here, pc)
                    if self.patience <= 0:
                        fuel += 1
                        return False
                way = op.way
                if way == Way.MOV:
                    is_done = here.copy(op.a, here, op.b)
                elif way == Way.IADD:
                    is_done = combine_ints(Way.IADD, op, here)
                elif way == Way.ISUB:
                    is_done = combine_ints(Way.ISUB, op, here)
                elif way == Way.IMUL:
                    is_done = combine_ints(Way.IMUL, op, here)
                elif way == Way.IDIV or way == Way.IMOD:
                    is_done = combine_ints(way, op, here)
                elif way == Way.DADD:
                    is_done = combine_doubles(Way.DADD, op, here)
                elif way == Way.DSUB:
                    is_done = combine_doubles(Way.DSUB, op, here)
                elif way == Way.DMUL:
                    is_done = combine_doubles(Way.DMUL, op, here)
                elif way == Way.JMP:
                    pc = op.number
                    continue
                elif way == Way.JLT or way == Way.JLE:
                    if is_done := here.are(Tag.INT, op.a, op.b):
                        left, right = here.ints[op.a], here.ints[op.b]
                        if left < right or (way == Way.JLE and left == right):
                            pc = op.number
                            continue
                elif way == Way.JEQ or way == Way.JNE:
                    is_done = here.are_alike(op.a, op.b)
                    if is_done and (here.ints[op.a] == here.ints[op.b]) == (way == Way.JEQ):
                        pc = op.number
                        continue
                elif way == Way.JIT or way == Way.JIF:
                    is_done = here.tags[op.a] == Tag.BOOLEAN
                    if is_done and (here.ints[op.a] != 0) == (way == Way.JIT):
                        pc = op.number
                        continue
                elif way == Way.JNULL or way == Way.JSOME:
                    is_done = True
                    if (here.window[op.a] is None) == (way == Way.JNULL):
                        pc = op.number
                        continue
                elif way == Way.JGIVEN:
                    is_done = True
                    if here.get(op.a) is not NOT_GIVEN:
                        pc = op.number
                        continue
                elif way == Way.ANEXT or way == Way.SNEXT:
                    if (
                        get_element(op, here)
                        if way == Way.ANEXT
                        else get_character(op, here, purse)
                    ):
                        here.ints[op.c] = cython.cast(cython.ulonglong, here.ints[op.c]) + 1
                        pc = op.number
                        continue
                    is_done = is_at_end(op, here)
                elif way == Way.AGET:
                    is_done = get_element(op, here)
                elif way == Way.ASET:
                    is_done = set_element(op, here)
                elif way == Way.HACC:
                    is_done = get_field(op, here)
                elif way == Way.GLOAD:
                    is_done = here.put(op.a, shared[op.number])
                elif way == Way.GSTORE:
                    shared[op.number], is_done = here.get(op.a), True
                elif way == Way.CALL or way == Way.RET or way == Way.LEAVE:
                    if way == Way.CALL and stack.call(op, here, purse):
                        here.pc = pc
                        here, pc = here.callee, 0
                    elif way == Way.RET and stack.depth:
                        here.caller.copy(here.caller.result, here, op.a)
                        stack.leave(here)
                        here = here.caller
                        pc = here.pc + 1
                    else:
                        fuel += 1
                        return True
                    continue
                else:
                    is_done = _carry_out(way, op, here, purse)
                if cython.likely(is_done):
                    pc += 1
                    continue
                here.pc = pc
                here = self._carry_out_slowly(op, here)
                pc = here.pc
                self.patience -= 1
                if purse.is_slice_over or self.patience <= 0:
                    break
        finally:
            self.pc, self.fuel = pc, fuel
        return False

    @cython.cfunc
    def _carry_out_slowly(self, op: Operation, here: Registers) -> Registers:
        """The instruction at `here.pc`. Gives the frame that goes on, with its `pc` set."""
        machine = self.machine
        if op.way == Way.THROW and machine.grace is None:
            catcher = self.stack.throw(here, here.window[op.a])
            if catcher is not None:
                return catcher
        if op.way >= Way.SCALL and _call(op, here, self.purse):
            here.pc += 1
            return here
        slots = bytes((op.a, op.b, op.c, op.d)) + op.slots
        slot: cython.uchar
        for slot in slots:
            here.store(slot)
        machine.window = here.window
        here.pc = self.purse.ask(here.function.routine.steps[here.pc], (machine,))
        for slot in slots:
            here.load(slot)
        return here


@cython.cfunc
def _operation_at(here: Registers, pc: cython.Py_ssize_t) -> Operation:
    guard = here.function.routine.guards.get(pc)
    if guard is None:
        return decode(here.function, pc)
    test, first, second = guard
    return decode_guarded(here.function, pc, test(here.get(first), here.get(second)))


@cython.cfunc
def _call(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    """These may take as long as a step."""
    if op.way == Way.PARSE_JSON and parse_json(op, here, purse):
        return True
    if op.way == Way.PRINT_JSON and print_json(op, here, purse):
        return True
    return call_library(op, here, purse)


@cython.cfunc
@cython.inline
def _carry_out(way: cython.uchar, op: Operation, here: Registers, purse: Purse) -> cython.bint:
    """What goes on to the next instruction, and is too rare or too long to be in the loop."""
    is_done: cython.bint = way == Way.NOP
    if way == Way.HMOD:
        is_done = set_entry(here.window[op.a], op.detail, here.get(op.b), purse)
    elif way == Way.JGET:
        is_done = get_member(op, here)
    elif way == Way.JSET:
        is_done = set_element(op, here) or set_entry(
            here.window[op.a], here.get(op.b), here.get(op.c), purse
        )
    elif way == Way.SET_MEMBER:
        is_done = set_member(op, here, purse, here.window[op.c])
    elif way == Way.ANEW:
        is_done = new_array(op, here, purse)
    elif way == Way.HNEW:
        is_done = new_object(op, here, purse)
    elif way == Way.CAST:
        is_done = cast_scalar(op, here)
    elif way == Way.VEQ:
        is_done = compare_values(op, here)
    elif way == Way.UNBOX:
        is_done = here.window[op.b] is not None and here.put(op.a, here.window[op.b])
    elif way == Way.LDC:
        is_done = here.put(op.a, op.detail)
    elif way == Way.NOT:
        is_done = here.tags[op.b] == Tag.BOOLEAN and here.set_boolean(op.a, not here.ints[op.b])
    elif way in (Way.BAND, Way.BOR, Way.BXOR, Way.SHL, Way.SHR, Way.USHR):
        is_done = combine_ints(way, op, here)
    elif way == Way.DDIV:
        is_done = combine_doubles(way, op, here)
    elif way in (Way.ILT, Way.ILE, Way.IEQ, Way.DLT, Way.DLE, Way.DEQ):
        is_done = compare_numbers(way, op, here)
    elif way in (Way.INEG, Way.BNOT, Way.I2D, Way.TO_DOUBLE, Way.ABSOLUTE, Way.SMALLER, Way.LARGER):
        is_done = transform_int(way, op, here)
    elif way in (Way.DNEG, Way.SQUARE_ROOT, Way.FLOOR, Way.ROUND, Way.TRUNCATE):
        is_done = transform_double(way, op, here)
    elif way in (Way.SEQ, Way.SLT, Way.SLE):
        is_done = compare_texts(way, op, here)
    elif way == Way.SCONCAT:
        is_done = concatenate(op, here, purse, here.window[op.b], here.window[op.c])
    elif way == Way.SAPPEND:
        is_done = append(op, here, purse)
    elif way == Way.SJOIN:
        is_done = join_template(op, here, purse)
    elif way in (Way.LENGTH, Way.SIZE):
        is_done = measure(way, op, here)
    elif way == Way.PUSH:
        is_done = push(op, here, purse)
    elif way == Way.POP:
        is_done = pop(op, here)
    elif way in (
        Way.GET_STRING,
        Way.GET_INT,
        Way.GET_DOUBLE,
        Way.GET_BOOLEAN,
        Way.GET_JSON,
        Way.HAS,
    ):
        is_done = use_getter(way, op, here)
    elif way in (Way.MAP_HAS, Way.MAP_READ, Way.MAP_GET, Way.MAP_GET_OR_PUT, Way.MAP_WRITE):
        is_done = use_map(way, op, here, purse)
    elif way == Way.CHARACTER_AT:
        is_done = get_character(op, here, purse)
    elif way == Way.SUBSTRING:
        is_done = substring(op, here, purse)
    elif way in (Way.STARTS_WITH, Way.ENDS_WITH, Way.INDEX_OF, Way.CONTAINS):
        is_done = search(way, op, here, purse)
    elif way == Way.SPLIT:
        is_done = split(op, here, purse)
    elif way in (Way.LOWER, Way.UPPER, Way.TRIM):
        is_done = rewrite(way, op, here, purse)
    elif way == Way.KIND:
        is_done = here.put(op.a, KINDS[type(here.get(op.b))])
    elif way == Way.KEYS or way == Way.MAP_KEYS:
        is_done = list_keys(way, op, here, purse)
    elif way == Way.REMOVE_AT:
        is_done = remove_at(op, here, purse)
    elif way == Way.PARSE_DOUBLE:
        is_done = parse_double(op, here)
    elif way == Way.PARSE_INT:
        is_done = parse_int(op, here)
    elif way == Way.INT_TO_STRING:
        is_done = write_int(op, here, purse)
    return is_done
