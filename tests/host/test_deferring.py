import subprocess
import sys
from pathlib import Path

import pytest

import nox
from nox.vm.native import built

pytestmark = pytest.mark.usefixtures("each_isolation")

SAMPLES = Path(__file__).parents[2] / "samples" / "hosts"


def sample(name):
    return subprocess.check_output([sys.executable, SAMPLES / name], text=True, timeout=120)


def test_a_run_deferred_in_one_process_resumes_in_another(write):
    write("old-report.txt", "")
    assert sample("approval.py").splitlines() == [
        "The report is written.",
        "Waiting for a person to allow file.delete.",
    ]
    assert Path("old-report.txt").exists()
    assert sample("approval.py") == "Done.\n"
    assert (Path("report.txt").read_text(), Path("old-report.txt").exists()) == (
        "tidied up\n",
        False,
    )


def test_the_limits_go_on_from_where_they_stood():
    source = """main() {
        for (int i = 0; i < 3; i++) { Env.get(`V${i}`); for (int j = 0; j < 200; j++) {} }
    }"""
    runtime = nox.Runtime(limits=nox.Limits(max_instructions=1_000))
    plain = runtime.run(source, permissions=lambda _: nox.Granted())
    result, asked = runtime.run(source, permissions=lambda _: nox.Deferred()), []
    while result.is_deferred:
        asked.append(result.request.name)
        result = nox.Runtime().resume(
            nox.Recording(result.recording.to_json()),
            permissions=lambda request: nox.Granted() if request.name in asked else nox.Deferred(),
        )
    assert asked == ["V0", "V1"]
    assert result.error.to_json() == plain.error.to_json()


def test_a_plugin_is_not_called_again():
    calls, module = [], nox.Module("P")

    @module.function
    def ticket() -> int:
        calls.append(1)
        return len(calls)

    runtime = nox.Runtime(modules=[module])
    source = 'main() { int n = P.ticket(); Env.get("A"); return [n, P.ticket()]; }'
    recording = runtime.run(source, permissions=lambda _: nox.Deferred()).recording
    assert runtime.resume(recording, permissions=lambda _: nox.Granted()).data == [1, 2]
    with pytest.raises(nox.RecordingError, match="plugin `P`"):
        nox.Runtime().resume(recording)


@pytest.mark.parametrize(
    ("name", "output"),
    [
        ("game.py", "hunter chases the wolf\ndreamer loses the turn: QuotaExceededError"),
        ("server.py", "a tenth off: 405\nnever ends: QuotaExceededError\nnosy: SecurityError\n"),
        ("batch.py", "27 111\n97 118\n0 QuotaExceededError\n"),
    ],
)
def test_the_other_sample_hosts(name, output):
    assert sample(name).startswith(output)


def deferred(body, **options):
    return nox.Runtime(permissions=lambda _: nox.Deferred(), **options).run(f"main() {{ {body} }}")


def resumed(document, resources=None, **limits):
    runtime = nox.Runtime(
        permissions=lambda _: nox.Granted(), resources=resources, limits=nox.Limits(**limits)
    )
    return runtime.resume(nox.Recording(document), record=True)


@pytest.mark.parametrize(
    ("limit", "amount", "work"),
    [
        ("max_instructions", 1_000, "while (true) {}"),
        ("max_statements", 100, "while (true) { int n = 1; }"),
        ("max_time", 0.2, "while (true) {}"),
        ("max_memory", 1 << 20, 'string[] s = []; while (true) { s.push("x".repeat(9999)); }'),
        ("max_output", 50, "while (true) { yield 1; }"),
    ],
)
@pytest.mark.parametrize("is_before_the_request", [False, True])
def test_the_resuming_hosts_limit_binds(limit, amount, work, is_before_the_request):
    document = deferred('Env.get("A");').recording.to_json()
    body = f'{work} Env.get("A");' if is_before_the_request else f'Env.get("A"); {work}'
    document["sources"][0]["text"] = f"main() {{ {body} }}"
    document["limits"] = dict.fromkeys(document["limits"], 0)
    document["clocks"]["limits"] = {"max_time": 0, "max_cpu_time": 0}

    assert resumed(document, **{limit: amount}).error.details["limit"] == limit


def test_a_recorded_extension_counts_only_if_the_resuming_host_grants_it():
    limits, double = nox.Limits(max_instructions=100), lambda asked: nox.Extended(asked.limit * 2)
    body = 'for (int i = 0; i < 100; i++) {} Env.get("A"); return "done";'
    document = deferred(body, limits=limits, resources=double).recording.to_json()

    assert resumed(document).value == "done"
    assert resumed(document, max_instructions=100).error.type == "QuotaExceededError"
    assert resumed(document, double, max_instructions=100).value == "done"


def test_a_run_that_the_resuming_host_stopped_replays(cli):
    body = 'Env.get("A"); int n = 0; try { while (true) { n++; } }'
    waiting = deferred(body + " catch (QuotaExceededError e) { return `${e} ${n}`; }")

    result = resumed(waiting.recording.to_json(), max_instructions=1_000)
    result.recording.save("run.json")

    assert "1000 instructions" in result.value
    assert cli("replay", "run.json").out == result.value + "\n"


def test_the_resuming_hosts_limit_on_source_binds():
    with pytest.raises(nox.RecordingError, match="does not compile"):
        resumed(deferred('Env.get("A");').recording.to_json(), max_source_size=10)


@pytest.mark.parametrize("limit", ["max_time", "max_cpu_time"])
def test_a_run_that_was_deferred_for_want_of_time_is_asked_again(limit, cli):
    turns = 30_000_000 if built else 1_000_000
    source = f"main() {{ int i = 0; while (i < {turns}) {{ i++; }} return i; }}"
    limits, asked = nox.Limits(max_instructions=0, **{limit: "20ms"}), []
    waiting = nox.Runtime(limits=limits, resources=lambda _: nox.Deferred()).run(source)
    waiting.recording.save("run.json")

    def extend(request):
        asked.append(request.kind)
        return nox.Extended(60)

    assert (nox.Runtime(resources=extend).resume("run.json").data, asked) == (turns, [limit])
    assert nox.Runtime().resume("run.json").error.type == "TimeoutError"
    assert "ends here" in cli("replay", "run.json").err
