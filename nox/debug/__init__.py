"""Stepping through a run, forwards and backwards. It knows no terminal and no protocol.

    debugger = Debugger(compiled, settings, arguments, context)   # or Debugger.replaying(…)
    debugger.breakpoints.add(debugger.sources[-1], line=12, condition="i == 3")
    stop = debugger.start()
    stop = debugger.resume()
    debugger.stack()[0].variables()

Commands block, and return a `Stop`. A front end runs them one at a time on a worker thread, where
its `RuntimeContext` is called too: only for outputs and questions that are new, and with the
script's clock standing still. Meanwhile, other threads may use `pause`, `cancel`, `gauges`,
`output`, `printed`, `decisions`, `marks`, `instructions`, `why_not_wait`, `breakpoints` and
`watchpoints`. All else is for when no command is running.

Every `text` of an `Item`, `Register` or `Gauge` is short and harmless to show. Sources, outputs,
decisions and errors are as the script gave them, so pass them through `visible`.
"""

from nox.debug.breakpoints import Breakpoint, Breakpoints, Terms
from nox.debug.changes import Outcome
from nox.debug.debugger import CannotReload, Debugger
from nox.debug.gauges import Gauge
from nox.debug.history import Decision
from nox.debug.inspection import Item, Register, StackFrame
from nox.debug.marks import Happening, Mark, Marks, Printed
from nox.debug.stops import Reason, Stop
from nox.debug.timeline import Subject
from nox.debug.watchpoints import Watchpoint, Watchpoints
from nox.engine.evaluation import EvaluationError

__all__ = [
    "Breakpoint",
    "Breakpoints",
    "CannotReload",
    "Debugger",
    "Decision",
    "EvaluationError",
    "Gauge",
    "Happening",
    "Item",
    "Mark",
    "Marks",
    "Outcome",
    "Printed",
    "Reason",
    "Register",
    "StackFrame",
    "Stop",
    "Subject",
    "Terms",
    "Watchpoint",
    "Watchpoints",
]
