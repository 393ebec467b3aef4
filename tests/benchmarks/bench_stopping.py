"""How long a script can go on after a timeout or a cancel.

A loop or a blocked call is really stopped, and the figure is the worst of five overruns. A library
call on the largest value that the default limits allow is watched throughout, through the `cancel`
flag: its figure is the longest spell in which the flag was not looked at, or the run did not end.
"""

import tempfile
import threading
import time
from pathlib import Path

import nox
from tests.benchmarks.measuring import Figure
from tests.support.servers import Server

MODES = ("interpreted", "compiled")
DELAY = 0.2
WATCHED_SECONDS = 6

WAITS = {
    "an empty loop": "while (true) {}",
    "a loop of calls": "while (true) { descend(500); }",
    "a loop of costly instructions": 'string a = "x".repeat(9000000); string b = a + ""; '
    "while (true) { b = `${a}y`; if (a == b) { break; } }",
    "a sleep": "Date.sleep(1000000);",
    "a silent server": "Http.get(`${url}silent`);",
    "a dripping reply": "Http.get(`${url}drip`);",
}

TEXT = 'string text = "ab,\\n".repeat(25000000);'
WIDE = 'string text = "éß,ΐ".repeat(12000000);'
NUMBERS = 'int[] all = Json.parse(`[${"7,3,9,1,8,2,5,".repeat(350000)}0]`) as int[];'
# Each is what builds the value, and the calls on it.
CALLS = {
    TEXT: [
        "text.upper()",
        'text.contains("ab,\\n".repeat(500) + "x")',
        'text.lastIndexOf("x" + "ab,\\n".repeat(500))',
        'text.lastIndexOf("ab,\\n".repeat(500) + "x" + "ab,\\n".repeat(500))',
        'text.replace("a", "")',
        'text.split("ab,\\n".repeat(20))',
        "text.lines()",
        "text.toDouble(0.0)",
        "Json.stringify([text.substring(0, 70000000)])",
        "Csv.rows(text)",
        'Regex.test("(a|b)*c.{20}$", text)',
        'Regex.replace("a", text, "")',
        "Url.encode(text)",
        "Base64.encode(text.substring(0, 70000000))",
        "Hash.sha256(text)",
        'File.write(path, text); text = ""; File.read(path)',
    ],
    WIDE: ["text.lower()", "Base64.encode(text.substring(0, 20000000))"],
    'string text = " ".repeat(100000000);': ["text.trim()"],
    'string text = "9".repeat(100000000);': ["text.toInt(0)", "Json.parse(text).kind()"],
    'string text = `[${"1.5e300,".repeat(5000000)}0]`;': ["Json.parse(text)"],
    'string text = `[${"[],".repeat(1400000)}0]`;': ["Json.parse(text) == null"],
    'string text = `[${"300,".repeat(7000000)}0]`;': ["Json.parse(text).size()"],
    NUMBERS: [
        "all.sort()",
        "all.contains(4)",
        'all.join(",")',
        "all == all.slice(0)",
        "Json.stringify(all)",
        "json any = all; double[] cast = any as double[]",
        "while (true) { all.insert(0, 1); all.reverse(); }",
    ],
}


class Watch:
    """A cancel flag that notes how long it goes unread, from the script's first yield."""

    def __init__(self):
        self.longest, self._last, self._deadline = 0.0, None, None

    def begin(self, _):
        self._last = time.perf_counter()
        self._deadline = self._last + WATCHED_SECONDS

    def is_set(self):
        if self._last is None:
            return False
        now = time.perf_counter()
        self.longest, self._last = max(self.longest, now - self._last), now
        return now > self._deadline


def figures():
    with Server() as server, tempfile.TemporaryDirectory() as folder:
        server.routes |= {"/silent": lambda _: server.closing.wait(), "/drip": _drip}
        policy = nox.Policy([nox.Allow("http", server.host), nox.Allow("file", folder)])
        limits = nox.Limits(max_instructions=0)
        runtimes = [nox.Runtime(limits=limits, permissions=policy, mode=mode) for mode in MODES]
        args = {"url": server.url(), "path": str(Path(folder, "large"))}
        for name, body in WAITS.items():
            for verb, stop in (("Timeout", _timed_out), ("Cancel", _cancelled)):
                worst = max(stop(each, _script(body), args) for each in runtimes * 5)
                yield Figure(f"{verb} in {name}", worst * 1000, "ms", at_most=250)
        spells = {
            call: _longest_spell(runtimes[0], _script(f"{value} yield 0; {_ended(call)}"), args)
            for value, calls in CALLS.items()
            for call in calls
        }
    total = sum(map(len, CALLS.values()))
    for rank, call in enumerate(sorted(spells, key=spells.get, reverse=True)[:3], 1):
        name = f"Library call on the largest value, slowest {rank} of {total}: `{call}`"
        yield Figure(name.replace("|", "\\|"), spells[call] * 1000, "ms", at_most=2000)


def _script(body):
    descend = "int descend(int n) { return n == 0 ? 0 : descend(n - 1) + 1; }"
    return f"{descend} main(string url, string path) {{ {body} }}"


def _ended(call):
    return call if call.endswith("}") else f"yield {call};" if " == " in call else call + ";"


def _drip(handler):
    handler.begin()
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b".")


def _timed_out(runtime, source, args):
    program = runtime.compile(source)
    started = time.perf_counter()
    result = runtime.run(program, args, limits=nox.Limits(max_time=DELAY))
    assert result.error.type == "TimeoutError", result.error
    return time.perf_counter() - started - DELAY


def _cancelled(runtime, source, args):
    program, cancel = runtime.compile(source), threading.Event()
    started = time.perf_counter()
    threading.Timer(DELAY, cancel.set).start()
    assert runtime.run(program, args, cancel=cancel).error.is_cancelled
    return time.perf_counter() - started - DELAY


def _longest_spell(runtime, source, args):
    watch = Watch()
    result = runtime.run(source, args, cancel=watch, on_yield=watch.begin)
    assert result.yields[:1] == ["0"], result.error
    watch.is_set()
    return watch.longest
