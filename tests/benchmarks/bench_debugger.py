"""What the debugger's checkpoints cost, and what they save.

The script keeps 200 structs and changes all but the first in a loop of calls. It is continued to a
breakpoint that is first reached after 500,000 instructions. From there it is stepped back by one
statement, or taken to where a value was set, which was before the loop. The last of those values
is the hard case: the loop writes the same field of the other structs, 45,500 times.
"""

import time

import nox
from nox.debug import Debugger, Reason
from nox.host.context import Handlers
from nox.host.settings import Settings
from tests.benchmarks.measuring import Figure

SOURCE = """\
type Account { int balance; string owner; }
int fee(int amount) { return amount % 7; }
main() {
    Account[] accounts = [];
    for (int i = 0; i < 200; i++) { accounts.push({ balance: i, owner: `owner ${i}` }); }
    int limit = 3;
    accounts[0].owner = "the bank";
    accounts[0].balance = 1000;
    for (int turn = 0; turn < 45500; turn++) {
        Account account = accounts[turn % 199 + 1];
        account.balance += turn - fee(turn);
    }
    return accounts[0].balance + limit;
}
"""
LIMITS = nox.Limits(max_instructions=10**9)
WRITES = {
    "a variable": ("limit", 6),
    "a field": ("accounts[0].owner", 7),
    "a field that came with its struct": ("accounts[9].owner", 5),
    "a field that the loop writes in other structs": ("accounts[0].balance", 8),
}


def figures():
    runtime = nox.Runtime(limits=LIMITS, mode="interpreted")
    program = runtime.compile(SOURCE)
    rounds = [(seconds(lambda: runtime.run(program)), *_debugged(program)) for _ in range(15)]
    plain, forwards, back, *searches = map(min, zip(*rounds, strict=True))
    yield Figure("`continue`, over a plain interpreted run", forwards / plain, at_most=2)
    yield Figure(
        "A step back at instruction 500,000, over running there", back / plain, at_most=0.1
    )
    for name, search in zip(WRITES, searches, strict=True):
        yield Figure(f"The last write of {name}, over running there", search / plain, at_most=3)


def seconds(task):
    """Of the processor's, since each task is shorter than the turn that a busy machine gives."""
    started = time.process_time()
    task()
    return time.process_time() - started


def _debugged(program):
    debugger, forwards = _at_the_end(program)
    return (
        forwards,
        seconds(debugger.step_back),
        *(_search(program, *each) for each in WRITES.values()),
    )


def _search(program, expression, line):
    debugger, _ = _at_the_end(program)
    end, item, stops = debugger.instructions, debugger.evaluate(expression, debugger.stack()[0]), []
    taken = seconds(lambda: stops.append(debugger.go_to_origin(item)))
    assert (stops[0].reason, debugger.stack()[0].location.line) == (Reason.ORIGIN, line)
    assert end - debugger.instructions >= 500_000
    return taken


def _at_the_end(program):
    debugger = Debugger(program._compiled, Settings(LIMITS), {}, Handlers(None, None, None))
    debugger.breakpoints.add(debugger.sources[-1], 13)
    debugger.start()
    return debugger, seconds(debugger.resume)
