"""Watchpoints and origins agree with a run that is looked at after every instruction."""

from random import Random

import nox
from nox.debug import Debugger, Reason
from nox.debug.addresses import MISSING, member
from nox.engine.containers import containers_in, is_same
from nox.host.context import Handlers
from nox.host.settings import Settings

# Nothing is ever given the value that it has, so each write is also a change.
STATEMENTS = [
    "a.n = next();",
    "b.n += next();",
    "a = b;",
    "b = made();",
    "a.other = b;",
    "if (a.other != null) { b = a.other; }",
    "bump(a);",
    "bump(cells[tick % cells.length()]);",
    "cells.push(made());",
    "cells[0] = made();",
    "if (cells.length() > 2) { a = cells.pop(); }",
    "cells.reverse();",
    "cells.insert(0, a);",
    "a.ns[0] = next();",
    "b.ns = [next(), next()];",
    "b.ns.push(next());",
    "b.ns.sortBy(x => -x);",
    'a.text += "x";',
    'b = Json.parse(`{"n": ${next()}, "ns": [1], "text": "", "other": null}`) as Cell;',
    "json alias = a; alias.n = next();",
    "counts[tick % 3] = next();",
    "counts.remove(tick % 3);",
    "counts.getOrPut(tick % 3, next());",
    "if (b.ns.length() > 1) { b.ns.pop(); }",
    'json same = b; same.setInt("n", next());',
    "total = next();",
    "total += deep(tick % 3);",
    "total = tick % 2 == 0 ? next() : -next();",
    "try { total = fail(); } catch (e) { tick++; }",
    "cells.map(each => bump(each));",
    'name += "y";',
    'name = Env.get("NOX_NEVER_SET") ?? `${next()}`;',
]
PRELUDE = """\
type Cell { int n; int[] ns; string text; Cell other; }
int tick = 0;
map<int, int> counts = {};
int next() { tick++; return tick * 1000; }
int fail() { throw "no"; }
Cell made() { return { n: next(), ns: [next()], text: "", other: null }; }
int bump(Cell cell) { cell.n++; return 0; }
int deep(int n) { int total = next(); if (n > 0) { total += deep(n - 1); } return total; }
main() {
Cell a = made(); Cell b = made(); Cell[] cells = [a, b]; int total = 1; string name = "";
"""


def source(seed):
    random = Random(seed)
    lines = (f"{{ {random.choice(STATEMENTS)} }}" for _ in range(random.randint(3, 14)))
    return PRELUDE + "for (int i = 0; i < 3; i++) {\n" + "\n".join(lines) + "\n}\nyield 0;\n}\n"


def trial(seed):
    random, text = Random(seed), source(seed)
    program = nox.Runtime().compile(text)._compiled
    context = Handlers(None, lambda request: nox.Granted(), None)
    debugger = Debugger(program, Settings(nox.Limits(max_time=0)), {}, context)
    debugger.start()
    history = _history(debugger, random, text.count("\n") - 1)
    end, machine = debugger.instructions, debugger._timeline.machine
    items = [_some_scalar(debugger, random) for _ in range(6)]
    cases = [(item, _changes(item, machine, history)) for item in items if item]
    for item, changes in cases:
        debugger.go_to(end)
        item = debugger.refreshed(item)
        assert _origins(debugger, item) == changes[::-1], item.expression
        debugger.go_to(end)
        debugger.watchpoints.add(watchpoint := debugger.watchpoint_on(item))
        assert _stops(debugger, debugger.resume_backwards) == changes[::-1], item.expression
        assert _stops(debugger, debugger.resume) == changes, item.expression
        debugger.watchpoints.remove(watchpoint)
    return "compared"


def _history(debugger, random, last_line):
    """What each container and `main`'s variables held, at each instruction count."""
    history, timeline = {}, debugger._timeline
    machine = timeline.machine
    while debugger.stack()[0].location.line != last_line:
        debugger.step_instruction()
        if random.random() < 0.03:
            timeline.checkpoints.add(timeline.now, only_if_due=False)
        frames = list(machine.frames())
        roots = [*machine.globals, *(each for frame in frames for each in frame.live_references)]
        held = {key: (each, each.copy()) for key, (each, _) in containers_in(roots).items()}
        named = {each.name: value for each, value in frames[-1].variables()}
        history[debugger.instructions] = held, named
    return history


def _some_scalar(debugger, random):
    own = [each for each in debugger.globals(debugger.sources[-1]) if each.name == "counts"]
    item = random.choice(own + debugger.stack()[0].variables())
    for _ in range(5):
        item = random.choice(item.members()) if item.size else item
    return item if type(item.value) in (int, str) else None


def _changes(item, machine, history):
    address, changes, last = item.address, [], MISSING
    holder = address.holder.read(machine)
    for count, (held, named) in history.items():
        if address.keys:
            value = member(held[id(holder)][1], address.keys[-1]) if id(holder) in held else last
        else:
            value = named.get(item.name, MISSING)
        changes += [] if is_same(value, last) else [count]
        last = value
    return changes


def _origins(debugger, item):
    stop, counts = debugger.go_to_origin(item), []
    while not stop.message.endswith("no earlier write."):
        assert stop.reason is Reason.ORIGIN
        counts.append(debugger.instructions)
        stop = debugger.go_to_earlier_origin()
    return counts


def _stops(debugger, command):
    counts = []
    while command().reason is Reason.WATCHPOINT:
        counts.append(debugger.instructions)
    return counts
