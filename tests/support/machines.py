"""A program on a bare machine, where all that the native loop might do otherwise can be seen."""

from nox.analysis.loading import SourceFile
from nox.engine.program import compile_program
from nox.engine.values import _Nowhere
from nox.host.loaders import HostLoader
from nox.vm.events import Failed, Finished, Trip, Yielded
from nox.vm.limits import Limits
from nox.vm.linking import Counting, link
from nox.vm.machine import Machine


def code_of(source):
    return compile_program(SourceFile("main", "main.nox", source), HostLoader(None), Limits()).code


def started(code, **limits):
    limits = Limits(**limits)
    machine = Machine(code, link(code, Counting.under(limits)), limits, _Nowhere())
    for function in (*code.initialisers, code.main):
        machine.queue_call(function, {})
    return machine


def history(code, budget=1_000, **limits):
    """Each event, with the state of the frames and of the books when it came."""
    machine, events = started(code, **limits), []
    while not machine.outcome:
        match event := machine.run(budget):
            case Trip():
                events.append((event.kind, event.used, _state(machine)))
                machine.refuse(event)
            case Yielded() | Finished():
                events.append((event.text, _state(machine)))
            case Failed():
                events.append((str(event.fault), _state(machine)))
    return events


def _state(machine):
    meter = machine.meter
    books = meter.allocated, meter.purse[0], meter.heap.retained, meter.heap.charged
    frames = [(frame.pc, repr(frame.primitives)) for frame in machine.frames()]
    totals = {kind: used for kind, used in meter.used.items() if kind != "max_allocated"}
    return books, totals, frames, machine.primitives, machine.references
