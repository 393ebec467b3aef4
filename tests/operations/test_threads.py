"""Blocking calls share a thread, which neither holds a run up nor outlasts it."""

import os
import threading
from pathlib import Path

import pytest

import nox
from nox.operations import disk

TWO_READS = 'main() { yield File.read("a.txt"); return File.read("a.txt"); }'


@pytest.fixture
def runtime(write):
    write("a.txt", "text")
    return nox.Runtime(permissions=nox.Policy([nox.Allow("file", Path.cwd())]))


@pytest.fixture
def readers(monkeypatch):
    """The thread of each read."""
    threads, read = [], disk.read

    def noted(*arguments):
        threads.append(threading.current_thread())
        return read(*arguments)

    monkeypatch.setattr(disk, "read", noted)
    return threads


def test_a_run_keeps_one_thread_and_ends_it(runtime, readers, monkeypatch):
    monkeypatch.setattr("nox.operations.threads._LONGEST_IDLE", 60)
    monkeypatch.setattr("nox.operations.threads._TIME_TO_TIDY_UP", 60)

    assert runtime.run(TWO_READS).value == "text"

    assert readers[0] is readers[1] is not threading.current_thread()
    assert not readers[0].is_alive()


def test_an_idle_thread_ends_and_the_next_call_has_another(runtime, readers):
    assert runtime.run(TWO_READS, on_yield=lambda _: readers[0].join(60)).value == "text"

    assert readers[0] is not readers[1]


@pytest.mark.parametrize("call", ["readlink", "read"])
def test_a_file_system_that_hangs_does_not_outlast_the_time_limit(call, runtime, monkeypatch):
    woken, real, stuck = threading.Event(), getattr(os, call), []

    def hanging(*arguments):
        if threading.current_thread().name == "nox-job":
            stuck.append(threading.current_thread())
            woken.wait(60)
        return real(*arguments)

    def hang_from_now(_):
        monkeypatch.setattr(os, call, hanging)

    try:
        result = runtime.run(TWO_READS, on_yield=hang_from_now, limits=nox.Limits(max_time="0.5s"))
    finally:
        woken.set()

    assert result.error.type == "TimeoutError"
    stuck[0].join(60)
    assert not stuck[0].is_alive()


def test_a_file_over_max_bytes_is_refused_unread(runtime, monkeypatch):
    reads, real = [], os.read
    monkeypatch.setattr(os, "read", lambda *arguments: reads.append(1) or real(*arguments))

    def read_within(most):
        return runtime.run(TWO_READS, permissions=lambda _: nox.FileGrant(max_bytes=most))

    assert (read_within(3).error.type, reads) == ("SecurityError", [])
    assert read_within(4).value == "text"
    assert reads
