"""`--watch`: obeys a command again whenever a file that it was made from changes.

Each turn is a new process, so that plugins are loaded afresh and nothing piles up. Only that
process learns what a script imports, so it notes each import in a file that the watcher reads.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO

from nox.analysis.loading import Loader, SourceFile
from nox.cli.console import INTERRUPTED, Console
from nox.cli.flags import WATCH_NOTES
from nox.edition import IS_STANDALONE
from nox.permissions.paths import display_path
from nox.syntax.visible import visible

_Stamp = list[int] | None  # None for a file that is not there.

_PAUSE = 0.1  # Seconds.
_TIME_TO_STOP = 2
# Outside a run, an interrupt has nothing to put in order, and should print nothing.
_TURN = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.path[:] = {path!r}
from nox.cli import main
sys.exit(main())
"""


class NotingLoader:
    def __init__(self, inner: Loader) -> None:
        self._inner = inner

    def locate(self, importer_key: str, path: str) -> str:
        return self._inner.locate(importer_key, path)

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        """It is stamped first, so that no change can fall between the reading and the stamp."""
        with suppress(KeyError, OSError), open(os.environ[WATCH_NOTES], "a") as notes:
            notes.write(json.dumps([key, _stamp(key)]) + "\n")
        return self._inner.read(key, most_bytes)


def watch(words: list[str], files: Callable[[], Iterable[str]], console: Console) -> int:
    """Until it is interrupted. `files` gives those that the command line names, as of now."""
    start = ["--helper=turn"] if IS_STANDALONE else ["-P", "-c", _TURN.format(path=sys.path)]
    command = [sys.executable, *start, *words]
    for name in ("SIGTERM", "SIGHUP"):  # Or a turn would be left running.
        with suppress(AttributeError, ValueError):
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    with suppress(KeyboardInterrupt), tempfile.TemporaryDirectory(prefix="nox-") as folder:
        while True:
            with open(os.path.join(folder, "notes"), "w+") as notes:
                _take_turn(command, _Watched(files, notes), console)
    return INTERRUPTED


class _Watched:
    def __init__(self, files: Callable[[], Iterable[str]], notes: IO[str]) -> None:
        self.notes = notes
        self._files = files
        self._stamps = {path: _stamp(path) for path in files()}
        self._unread = ""

    def look(self) -> dict[str, _Stamp]:
        """After a pause, which is longer where looking is slow: each file that has changed."""
        began = time.process_time()
        *lines, self._unread = (self._unread + self.notes.read()).split("\n")
        for line in lines:
            with suppress(ValueError, TypeError):  # A script may be allowed to write there.
                path, stamp = json.loads(line)
                self._stamps.setdefault(os.path.normpath(path), stamp)
        stamps = {path: _stamp(path) for path in (*self._files(), *self._stamps)}
        time.sleep(max(_PAUSE, 10 * (time.process_time() - began)))
        return {path: stamp for path, stamp in stamps.items() if stamp != self._stamps.get(path)}


def _take_turn(command: list[str], watched: _Watched, console: Console) -> None:
    def say(text: str) -> None:
        console.err(f"{console.style.margin('[watch]')} {visible(text)}\n")

    turn = subprocess.Popen(command, env=os.environ | {WATCH_NOTES: watched.notes.name})
    try:
        is_told = False
        while not (changed := watched.look()):
            if not is_told and (code := turn.poll()) is not None:
                outcome, is_told = f"Failed with exit code {code}" if code else "Finished", True
                say(f"{outcome}. Waiting for a change; Ctrl-C ends this.")
    except KeyboardInterrupt:
        with suppress(subprocess.TimeoutExpired):  # A terminal has sent it the same signal.
            turn.wait(3 * _PAUSE)
        raise
    finally:
        _stop(turn)
    for _ in range(10):  # An editor may save in several steps.
        before, changed = changed, watched.look() or changed
        if before == changed:
            break
    console.err("\n")
    say(f"{display_path(os.path.abspath(min(changed)))} has changed.")


def _stop(turn: "subprocess.Popen[bytes]") -> None:
    try:
        with suppress(subprocess.TimeoutExpired, ValueError):  # Windows cannot send this signal.
            turn.send_signal(signal.SIGINT)
            turn.wait(_TIME_TO_STOP)
    finally:
        turn.kill()
        turn.wait()


def _stamp(path: str) -> _Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return [status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino]
