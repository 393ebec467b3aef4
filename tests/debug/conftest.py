import pytest

import nox
from nox.debug import Debugger
from nox.host.context import Handlers
from nox.host.settings import Settings


@pytest.fixture(scope="session")
def debug():
    """A debugger that stands at the first statement."""

    def start(source, *, on_yield=None, permissions=None, resources=None, args=None, **limits):
        runtime = nox.Runtime()
        program = runtime.compile(source) if isinstance(source, str) else runtime.load(source)
        context = Handlers(on_yield, permissions, resources)
        debugger = Debugger(program._compiled, Settings(nox.Limits(**limits)), args or {}, context)
        debugger.first_stop = debugger.start()
        return debugger

    return start
