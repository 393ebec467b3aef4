import subprocess
import sys
from pathlib import Path

import pytest

import nox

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
