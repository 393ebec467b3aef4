"""A worker that has been taken over gets nothing that a script could not, and harms nobody."""

import select
from pathlib import Path

import pytest

import nox
from nox.analysis.loading import SourceFile
from nox.engine.bundle import Bundle, Origin
from nox.host.loaders import HostLoader
from nox.workers.imports import Supplier
from tests.fuzzing import forgery
from tests.support.hosting import Asked
from tests.support.processes import PATIENCE

# With these, code in a worker can answer the request that it is in the middle of.
TOOLS = """
from nox.library.errors import *
from nox.library.registry import HostCall
from nox.vm.events import *
from nox.engine.ending import *
from nox.engine.execution import Event
from nox.workers.messages import *
from nox.workers.wire import *

def answer(event=None, ending=None, kind=Event, requests=1):
    parcel = Parcel(meter._surroundings.refer)
    status = Status(1, 0, 1, 0, None, ending is not None, ending, False)
    results = [None] * (requests - 1) + [codec_for(kind).pack(event, parcel)]
    line.send([ANSWER, results, None, codec_for(Status).pack(status, parcel)], parcel.set_aside)
    return line.receive()[0][1]

def frame(head):
    line._socket.sendall(len(head).to_bytes(16, "little") + head)
    line.receive()

def call(operation, *arguments, plugin=None):
    \"\"\"Gives what the host answers, or raises in the script.\"\"\"
    heard = answer(NeedsHost(HostCall(operation, arguments, None, plugin)))
    while heard[0][0] not in ("answer", "raise_fault", "refuse"):
        heard = answer()
    answer(requests=len(heard))
    return heard
"""


@pytest.fixture
def forged(inside):
    return lambda code, **options: inside(TOOLS + code, **options)


def is_nonsense(result):
    return (result.error.details["worker"], result.yields[:1]) == ("nonsense", ["before"])


def test_a_forged_call_is_judged_like_any_other(forged, write, folder):
    write("open/note", "public"), write("secret", "hunter2")
    policy = nox.Policy([nox.Allow("file.read", "open")])

    result = forged(
        'result = call("file.read", "open/note"), call("file.read", "open/../secret"),'
        ' call("file.write", "open/note", "")',
        permissions=policy,
    )

    assert "public" in result.value
    assert result.value.count("SecurityError") == 2
    assert "hunter2" not in result.value
    assert Path("open/note").read_text() == "public"


def test_a_denial_does_not_tell_a_worker_where_a_path_leads(forged, folder):
    assert str(folder) not in forged('result = call("file.read", "secret")').value


@pytest.mark.parametrize(
    "code",
    [
        'call("file.chmod", "a")',
        'call("file.read", ["a"])',
        'call("file.write", "a")',
        'call("date.sleep", -1)',
        'call("http.request", "TRACE", "URL", {}, None)',
        'call("http.request", "GET", "URL", {"host": "other.test"}, None)',
        'call("http.request", "GET", "URL", {"Host": "other.test"}, None)',
        'call("http.request", "GET", "URL", {"a": "b\\r\\nc: d"}, None)',
        'call("http.request", "GET", "URL", {}, None, "https://trusted.test/")',
        'call("P.f", plugin="P.f ")',
        'answer(Trip("max_time", float("inf"), 60.0))',
        'answer(Trip("max_memory", 2**60, 2**59))',
        'answer(Trip("max_source_size", 2**30, 4 << 20))',
        'answer(ending=Failure(Fault(ErrorType.SECURITY, "", None, {"cause": "not_allowed"})))',
        'answer(ending=Success("x" * (17 << 20), None, None))',
        'answer(ending=Success(None, "x" * 100_000, None))',
        'answer(ending=Failure(Fault(ErrorType.ERROR, "x" * 20_000)))',
        'answer(ending=Failure(Fault(ErrorType.ERROR, ""), None, [StackEntry("", "", 1)] * 3_000))',
        'answer(ending=Failure(Fault(ErrorType.ERROR, ""), None, [StackEntry("", "", 1)] * 99000))',
        'line.send([QUESTION, "read", ["/etc/passwd"]]); line.receive()',
        'line.send([QUESTION, "locate", ["script.nox", "a.nox"]]); line.receive()',
        'line.send([QUESTION, "exchange", []]); line.receive()',
        'line._socket.sendall(b"\\xff" * 16); line.receive()',
        'frame(b"[" * 10**6)',
        "import pickle; frame(pickle.dumps([ANSWER, [], None, None]))",
    ],
)
def test_what_no_script_could_say_ends_the_worker(code, forged, server):
    asked = Asked()

    result = forged(code.replace("URL", server.url()), permissions=asked, resources=asked)

    assert is_nonsense(result)
    assert (asked, server.received) == ([], [])


def test_a_source_that_is_named_many_times_is_held_once():
    entry = SourceFile("key", "big.nox", b"// comment")
    supplier = Supplier(Bundle(Origin(entry, HostLoader(None), nox.Limits())))

    first, second = (supplier.refer(["big.nox", 10]) for _ in range(2))

    assert (first.text, first is second) == ("// comment", True)


def test_a_small_message_cannot_stand_for_much_memory(forged):
    code = """frame(b'[["answer",[' + b"{}," * 2_000_000 + b'0],null,null],[]]')"""

    result = forged(code, limits=nox.Limits(max_memory="16MB"))

    assert "holds too much" in result.error.message


@pytest.mark.parametrize(
    ("code", "effect"),
    [('call("env.read", "A")', "env"), ("meter.now()", "time"), ("meter.random()", "random")],
)
def test_a_forbidden_effect_stays_forbidden(code, effect, forged):
    assert is_nonsense(forged(code, permissions=Asked(), forbidden_effects=[effect]))


@pytest.mark.parametrize(
    ("counts", "part", "options"),
    [
        ((2, 65), None, {}),
        ((0, 1), None, {}),
        ((1.0, 1), None, {}),
        ((6, 1), None, {"limits": nox.Limits(max_host_calls=5)}),
        ((2**40, 1), None, {"limits": nox.Limits(max_host_calls=0)}),
        ((1, 1), None, {"forbidden_effects": ["concurrency"]}),
        ((1, 1), ("env.read", ("A",)), {}),
        ((1, 1), ("parallel", (1, 1)), {}),
        ((1, 1), ("http.request", ("GET", "", {}, None)), {"forbidden_effects": ["network"]}),
    ],
)
def test_calls_in_parallel_are_judged_and_counted(counts, part, options, forged):
    asked = Asked(nox.Denied())
    code = f'result = answer(NeedsHost(HostCall("parallel", {counts})))\n'
    code += f"answer(NeedsHost(HostCall(*{part})), kind=NeedsHost)\n" if part else ""

    result = forged(code, permissions=asked, **options)

    assert is_nonsense(result)
    assert "wrong shape" not in result.error.message
    assert asked == []


def test_a_plugin_gets_only_what_its_signature_and_the_policy_allow(forged):
    calls, plugin = [], nox.Module("P")

    @plugin.function(capabilities=["mail.send"])
    def send(count: int) -> None:
        calls.append(count)

    @plugin.function
    async def wait() -> None:
        calls.append("waited")

    def attempt(code, answer):
        return forged(f"result = {code}", modules=[plugin], permissions=lambda _: answer)

    assert "SecurityError" in attempt('call("", 1, plugin="P.send ")', nox.Denied()).value
    assert "TypeError" in attempt('call("", "1", plugin="P.send ")', nox.Granted()).value
    assert is_nonsense(attempt('call("", 1, 2, plugin="P.send ")', nox.Granted()))
    assert is_nonsense(attempt('call("", plugin="P.wait ")', nox.Granted()))
    assert calls == []


@pytest.mark.parametrize(
    ("code", "limits"),
    [
        ('while True: call("env.read", "A")', {"max_host_calls": 5}),
        ('while True: answer(Yielded("x" * 100))', {"max_output": "1KB"}),
        ('while True: answer(Trip("max_depth", 2000, 1024)); answer()', {}),
    ],
)
def test_the_host_keeps_its_own_count(code, limits, forged):
    asked = Asked(nox.Denied())

    result = forged(code, limits=nox.Limits(**limits), permissions=asked, resources=asked)

    assert is_nonsense(result)
    assert len(asked) <= 5
    assert len(result.yields) <= 11


def test_a_worker_cannot_have_the_host_read_past_the_limits(forged, write):
    write("big", "x" * 3_000_000)

    result = forged(
        'call("file.read", "big")',
        permissions=Asked(),
        limits=nox.Limits(max_memory="1MB"),
    )

    assert is_nonsense(result)


@pytest.mark.parametrize(
    "code",
    [
        "while True: pass",
        "while True: answer()",
        "while True: meter.now()",
        'while True: answer(Yielded(""))',
        'line._socket.sendall(b"\\x10" + b"\\0" * 15 + b"[")\nwhile True: pass',
    ],
)
def test_no_way_of_stalling_holds_the_host(code, forged):
    error = forged(code, limits=nox.Limits(max_time="300ms")).error

    assert (error.type, error.details["worker"]) == ("TimeoutError", "late")


def test_a_worker_that_will_not_read_does_not_hold_the_host(forged, write):
    write("big", "x" * 3_000_000)
    code = """heard = answer(NeedsHost(HostCall("file.read", ("big",))))
while heard[0][0] != "charge": heard = answer()
line.receive = lambda: [[0, 0]]
answer()
while True: pass"""

    error = forged(code, permissions=Asked(), limits=nox.Limits(max_time="500ms")).error

    assert error.details["worker"] == "late"


def test_what_it_says_after_its_run_reaches_no_other(forged, faulty):
    runtime = faulty(workers=1)
    code = """import time
send = line.send
def twice(*message):
    send(*message)
    line.send, until = send, time.monotonic() + 0.5
    while time.monotonic() < until: pass
    answer(ending=Success("forged", None, None))
line.send, result = twice, os.getpid()"""

    pid = forged(code, runtime=runtime).value
    (idle,) = runtime._defaults.settings.workers._idle
    select.select([idle._socket], [], [], PATIENCE)

    assert runtime.run('main() { return "own"; }').value == "own"
    assert forged("result = os.getpid()", runtime=runtime).value != pid


def test_damaged_messages_end_in_a_result():
    endings = set(map(forgery.trial, range(150)))

    assert {"nonsense", "a result"} <= endings
