"""Running the real `nox` command in a process of its own."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pexpect

ROOT = Path(__file__).parents[2]
NOX = [sys.executable, "-m", "nox"]
PATIENCE = 60  # Seconds. Only a hang takes this long, however busy the machine.


def environment(**changes):
    # readline leaves a size behind for test workers, and Python prefers it to the terminal's own.
    inherited = {name: os.environ[name] for name in os.environ.keys() - {"COLUMNS", "LINES"}}
    return inherited | {"PYTHONPATH": str(ROOT), "NO_COLOR": "1"} | changes


def run_process(*words, stdin=b"", command=NOX, **changes):
    """With no controlling terminal."""
    return subprocess.run(
        [*command, *map(str, words)],
        input=stdin,
        capture_output=True,
        env=environment(**changes),
        start_new_session=True,
        timeout=PATIENCE,
    )


def at_terminal(*words, command=NOX, size=(24, 200), **changes):
    """In a pseudo-terminal of `size` rows and columns. Use it in a `with`."""
    return pexpect.spawn(
        command[0],
        [*command[1:], *map(str, words)],
        env=environment(**changes),
        encoding="utf-8",
        timeout=PATIENCE,
        dimensions=size,
        # A shell's background job ignores Ctrl-C, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def exit_code(child):
    child.expect(pexpect.EOF)
    child.close()
    return child.exitstatus
