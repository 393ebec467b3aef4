"""Workers with a fault planted in them, and ways to see the processes."""

import os
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

from nox.workers import nursery
from tests.support.processes import PATIENCE

# It takes RE2 about a minute, in one call.
SLOW_SEARCH = """main() {
    string text = "";
    for (int i = 0; i < 1000; i++) { text += Hash.sha256(`${i}`); }
    yield "before";
    return Regex.test(`[0-7][0-9a-f]{900}x`, text.repeat(100));
}"""
UNGUARDED = """
from nox.library.algorithms import regex
regex.MOST_WORK_IN_PROCESS = float("inf")
"""
# `Url.decode(code)` then runs Python in the worker, as a script that had found a fault might.
BACK_DOOR = """
import os
from nox.library import STANDARD_LIBRARY

def run_python(context, code):
    meter = getattr(context, "meter", context)  # The native loop stands before it.
    names = {"os": os, "line": meter._surroundings.line, "meter": meter}
    try:
        exec(code, names)
    except OSError as problem:
        return f"refused: {problem.strerror}"
    return str(names.get("result"))

STANDARD_LIBRARY.namespaces["Url"].functions["decode"].implementation = run_python
"""


@contextmanager
def nursery_running(code):
    """Runtimes that first run in here get workers in which `code` has been run."""
    start = nursery._START.replace(
        "from nox.workers.parent", f"exec({code!r}, {{}}); from nox.workers.parent"
    )
    with patch.object(nursery, "_START", start), patch.object(nursery, "_shared", None):
        yield


def descendants(pid):
    """The live processes under one."""
    found = []
    for entry in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent = entry.read_text().rpartition(")")[2].split()[:2]
            if int(parent) == pid and state != "Z":
                found += [child := int(entry.parent.name), *descendants(child)]
    return found


def is_alive(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return outcome


@contextmanager
def new_processes():
    """Gives a function that lists those started in here, a nursery first."""
    before = set(descendants(os.getpid()))
    with patch.object(nursery, "_shared", None):
        yield lambda: [each for each in descendants(os.getpid()) if each not in before]
