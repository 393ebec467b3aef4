"""Carries out what a script has been permitted: files, HTTP and the environment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.host.needs import Task, Wait
from nox.library.registry import HostCall
from nox.library.types import Value

if TYPE_CHECKING:
    from nox.host.sandbox import Sandbox


def perform(sandbox: Sandbox, call: HostCall) -> Task[Value]:
    """Gives the answer, or another `HostCall` that is to take this one's place."""
    if call.plugin:
        from nox.host.plugins.calling import call_plugin

        return call_plugin(sandbox, call)
    if call.operation == "http.request":
        from nox.host.operations import http  # Importing httpx takes longer than most runs.

        return http.request(sandbox, *call.arguments)
    if call.operation == "regex.search":
        from nox.host.operations import regex

        return regex.search(sandbox, *call.arguments)
    if call.operation == "date.sleep":
        return _sleep(sandbox, *call.arguments)
    from nox.host.operations import environment, files

    return (files.OPERATIONS | environment.OPERATIONS)[call.operation](sandbox, *call.arguments)


def _sleep(sandbox: Sandbox, milliseconds: int) -> Task[None]:
    clock = sandbox.timekeeper
    end = clock.elapsed() + milliseconds / 1000
    while (left := end - clock.elapsed()) > 0:
        yield Wait(None, min(left, sandbox.longest_wait()))
        yield from sandbox.metered(sandbox.meter.poll)
    clock.advance(milliseconds)
