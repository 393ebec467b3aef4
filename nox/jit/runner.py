"""Calls one run's compiled code, and settles up with the machine afterwards."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from types import CellType, FunctionType

from nox.bytecode.literals import BATCH
from nox.jit.exits import Exit, restore
from nox.jit.stack import Stacks
from nox.jit.tier import NEVER, TierAware
from nox.jit.units import Unit, exit_from
from nox.library.types import Value
from nox.library.values import sizes
from nox.vm.events import Unexecuted
from nox.vm.frames import Site
from nox.vm.meter import QUANTUM
from nox.vm.steps.calls import return_to_caller

# What returning and leaving cost, in instructions that could have been interpreted meanwhile.
_RETURN_COST, _EXIT_COST, _FRAME_COST = 40, 60, 20


class Runner:
    def __init__(self, machine: TierAware) -> None:
        self._machine = machine
        self._cells: defaultdict[str, CellType] = defaultdict(partial(CellType, None))
        self._fuel = self._cells["fuel"] = CellType(0)
        self._withheld = 0
        self._bound: dict[int, tuple[Unit, Callable[..., Value]]] = {}
        self._is_tight = False
        self._stacks = Stacks(machine, machine.tier.widest)
        self._cells["meter"].cell_contents = machine.meter
        if machine.shares_thread:
            machine.meter.on_slice_end = self._withhold

    def enter(self, number: int, fuel: int, *, has_run: bool) -> bool:
        """Run from an entry that the machine stands at. Tells whether the slice should go on."""
        machine, habits = self._machine, self._machine.habits
        assert habits is not None
        if not self._prepare():
            habits.pass_by(number)
            return True
        if number not in self._bound:
            has_compiled = self._bind(number)
            habits.waits[number] = 0 if number in self._bound else NEVER
            return not has_compiled  # That takes time, so have the clock looked at.
        unit, function = self._bound[number]
        spent, way_out = self._run(unit, function, fuel) if fuel >= unit.given else (0, None)
        is_out_of_fuel = way_out is None or self._fuel.cell_contents < 0
        if is_out_of_fuel and (has_run or spent):
            habits.waits[number] = 0
        elif spent and way_out:
            frames = len(way_out.frames)
            habits.note(
                number, spent - _RETURN_COST - (frames and _EXIT_COST + _FRAME_COST * frames)
            )
        else:
            habits.pass_by(number)
        if way_out and self._go_on_from(way_out, unit):
            return False
        return not (machine.meter.is_slice_over or (is_out_of_fuel and (has_run or spent)))

    def _run(self, unit: Unit, function: Callable[..., Value], fuel: int) -> tuple[int, Exit]:
        """Gives the number of instructions run, which has been counted."""
        self._fuel.cell_contents, self._withheld = fuel - unit.given, 0
        way_out = self._call(unit, function)
        left = self._fuel.cell_contents + self._withheld
        spent = fuel - left - sum(frame.credit for frame in way_out.frames)
        self._machine.meter.used["max_instructions"] += spent
        self._machine.compiled_instructions += spent
        return spent, way_out

    def _go_on_from(self, way_out: Exit, unit: Unit) -> bool:
        """Tells whether a function had to be compiled."""
        machine, routine = self._machine, unit.routine
        if not way_out.frames:
            step = return_to_caller(Site(routine, 0, machine.routines), 0, routine.discard)
            machine.pc = step(machine)
            return False
        restore(machine, way_out.frames)
        if way_out.cause:
            machine.meter.used["max_instructions"] += not isinstance(way_out.cause, Unexecuted)
            raise way_out.cause
        wanted = way_out.wanted
        if wanted is None or wanted in self._bound or machine.must_wait_for(wanted):
            return False
        return self._bind(wanted)

    def release(self) -> None:
        """The functions and their cells form cycles, which hold the script's globals."""
        self._machine.meter.on_slice_end = None
        for cell in self._cells.values():
            cell.cell_contents = None

    def _prepare(self) -> bool:
        """Whether the limits are wide enough for the checks that compiled code leaves out."""
        machine, cells = self._machine, self._cells
        meter, young = machine.meter, machine.meter.heap.young
        largest = min(meter.limits["max_object_size"], NEVER)
        longest = min(meter.limits["max_collection_size"], largest // sizes.BARE_ELEMENT)
        if self._is_tight != (young is not None):
            self._is_tight = young is not None
            for number in self._bound:
                cells[f"f{number}"].cell_contents = None
            self._bound.clear()
        cells["remember"].cell_contents = None if young is None else young.extend
        cells["shared"].cell_contents, cells["purse"].cell_contents = machine.globals, meter.purse
        cells["largest"].cell_contents, cells["longest"].cell_contents = int(largest), int(longest)
        return largest >= QUANTUM and longest >= BATCH

    def _bind(self, number: int) -> bool:
        """Until then a call to it leaves, since its cell holds None. Tells whether it is new."""
        is_new = not self._machine.tier.is_known(number, self._is_tight)
        if unit := self._machine.tier.unit(number, self._is_tight):
            closure = tuple(self._cells[name] for name in unit.code.co_freevars)
            function = FunctionType(unit.code, unit.names, closure=closure)
            self._bound[number] = unit, function
            self._cells[f"f{number}"].cell_contents = function
        return is_new

    def _call(self, unit: Unit, function: Callable[..., Value]) -> Exit:
        """A result is left in the window's slot for those that nobody wants."""
        routine, window, stack = unit.routine, self._machine.window, self._stacks.current()
        try:
            if unit.is_loop:
                window[routine.discard] = function(window, stack)
            else:
                arguments = [window[routine.slot(each)] for each in routine.code.parameters]
                window[routine.discard] = function(*arguments, stack)
        except Exception as problem:
            return exit_from(problem)
        return Exit([])

    def _withhold(self) -> None:
        """Have compiled code leave at its next payment."""
        self._withheld += self._fuel.cell_contents
        self._fuel.cell_contents = 0
