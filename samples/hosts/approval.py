# python samples/hosts/approval.py
"""A script that an agent wrote. Deleting needs a person, so the run waits in a file until then.

Run this twice in one folder: the second time stands for the person's yes.
"""

from pathlib import Path

import nox

WAITING, CLAIMED = Path("waiting.json"), Path("claimed.json")
SCRIPT = """main() {
    File.append("report.txt", "tidied up\\n");
    yield "The report is written.";
    File.delete("old-report.txt");
    return "Done.";
}"""
HERE_ONLY = nox.FileGrant(allowed_directories=["."], allowed_extensions=[".txt"])


def decide(request: nox.PermissionRequest) -> object:
    is_approved = CLAIMED.exists()
    return nox.Deferred() if isinstance(request, nox.FileDelete) and not is_approved else HERE_ONLY


if __name__ == "__main__":
    runtime = nox.Runtime(permissions=decide)
    if WAITING.exists():
        WAITING.rename(CLAIMED)  # Only one process can, so the run is never resumed twice.
        print(runtime.resume(CLAIMED, on_yield=print).value)
        CLAIMED.unlink()
    else:
        result = runtime.run(SCRIPT, on_yield=print)
        if result.recording and isinstance(result.request, nox.PermissionRequest):
            result.recording.save(WAITING)
            print(f"Waiting for a person to allow {result.request.capability}.")
