"""Carries out what a script has been permitted: files, HTTP and the environment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.host.needs import Task
from nox.host.operations import environment, files
from nox.library.registry import HostCall
from nox.library.types import Value

if TYPE_CHECKING:
    from nox.host.sandbox import Sandbox


def perform(sandbox: Sandbox, call: HostCall) -> Task[Value]:
    if call.operation == "http.request":
        from nox.host.operations import http  # Importing httpx takes longer than most runs.

        return http.request(sandbox, *call.arguments)
    return (files.OPERATIONS | environment.OPERATIONS)[call.operation](sandbox, *call.arguments)
