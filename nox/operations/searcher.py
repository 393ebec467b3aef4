"""The process that makes one long search. A run waits for it to start, so it imports little."""

import _thread
import marshal
import os
import sys
from functools import partial
from typing import IO

from nox.library.algorithms.regex import Search
from nox.library.errors import Fault
from nox.library.types import Value


def serve() -> None:
    """Each batch goes as one string of bytes, which is quick to read."""
    receive, output = partial(marshal.load, sys.stdin.buffer), sys.stdout.buffer
    action, pattern, replacement = receive()
    try:
        search = Search(action, pattern, replacement, _unmetered)
    except Fault as fault:
        send(((fault.message, fault.suggestion), None), output)
        return
    send((None, (search.pattern.groups, search.pattern.scratch)), output)
    data = b"".join(iter(receive, None))
    _thread.start_new_thread(_exit_with_the_host, ())
    for batch in search.batches(data):
        send(marshal.dumps(batch), output)
    send(None, output)


def send(message: Value, pipe: IO[bytes]) -> None:
    marshal.dump(message, pipe)
    pipe.flush()


def _exit_with_the_host() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _unmetered(_: int) -> None:
    pass
