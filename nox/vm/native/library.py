"""Calls to the library."""

from typing import Any

import cython

from nox.library.registry import HostCall
from nox.vm.events import NeedsHost, Suspend
from nox.vm.native.operations import Operation
from nox.vm.native.purse import Purse
from nox.vm.native.registers import Registers


@cython.cfunc
def call_library(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    """Through the function's own implementation."""
    slot: cython.uchar
    for slot in op.refused:
        if here.get(slot) is None:
            return False
    arguments: list[Any] = [purse] if op.takes_context else []
    for slot in op.slots:
        arguments.append(here.get(slot))
    result = op.detail(*arguments)
    if type(result) is HostCall:
        raise Suspend(NeedsHost(result))
    return here.put(op.a, result)
