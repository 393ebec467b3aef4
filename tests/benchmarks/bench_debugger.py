"""What the debugger's checkpoints cost, and what they save.

The script keeps 200 structs and changes them in a loop of calls. It is continued to a breakpoint
that is first reached after 500,000 instructions, and then stepped back by one statement.
"""

import nox
from nox.debug import Debugger
from nox.host.context import Handlers
from nox.host.settings import Settings
from tests.benchmarks.measuring import Figure, seconds

SOURCE = """\
type Account { int balance; string owner; }
int fee(int amount) { return amount % 7; }
main() {
    Account[] accounts = [];
    for (int i = 0; i < 200; i++) { accounts.push({ balance: i, owner: `owner ${i}` }); }
    for (int turn = 0; turn < 45500; turn++) {
        Account account = accounts[turn % 200];
        account.balance += turn - fee(turn);
    }
    return accounts[0].balance;
}
"""
LIMITS = nox.Limits(max_instructions=10**9)


def figures():
    runtime = nox.Runtime(limits=LIMITS, mode="interpreted")
    program = runtime.compile(SOURCE)
    rounds = [(seconds(lambda: runtime.run(program)), *_debugged(program)) for _ in range(15)]
    plain, forwards, back = map(min, zip(*rounds, strict=True))
    yield Figure("`continue`, over a plain interpreted run", forwards / plain, at_most=2)
    yield Figure(
        "A step back at instruction 500,000, over running there", back / plain, at_most=0.1
    )


def _debugged(program):
    debugger = Debugger(program._compiled, Settings(LIMITS), {}, Handlers(None, None, None))
    debugger.breakpoints.add(debugger.sources[-1], 10)
    debugger.start()
    forwards = seconds(debugger.resume)
    assert debugger.instructions >= 500_000
    return forwards, seconds(debugger.step_back)
