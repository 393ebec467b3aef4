"""Running one program in every way, which must agree in all but speed."""

import logging
from contextlib import contextmanager
from unittest.mock import patch

import nox
from nox.engine import execution
from nox.vm import heap, machine
from nox.vm.native import built


class _Failing(logging.Handler):
    """A fault in the compiled tier is only logged, since the script can still be interpreted."""

    def emit(self, record):
        raise AssertionError(record.getMessage())


TIER_LOG = logging.getLogger("nox.jit")
TIER_LOG.setLevel(logging.INFO)
TIER_LOG.addHandler(_Failing())

RUNTIMES = {mode: nox.Runtime(mode=mode, seed=1) for mode in ("interpreted", "compiled")}


def compiled(source):
    return RUNTIMES["interpreted"].compile(source)


def observed(result):
    report = result.to_json()
    del report["usage"]["time_ms"], report["usage"]["compiled_instructions"]
    return report


@contextmanager
def only_steps():
    """As if the native loop had not been built."""
    with (
        patch.object(machine, "built", None),
        patch.object(heap, "built", None),
        patch.object(execution, "built", None),
    ):
        yield


def interpreted(program, args=None, *, handlers=dict, **limits):
    """The native loop's result. `handlers` makes each run's own."""
    program = compiled(program) if isinstance(program, str) else program

    def run():
        return RUNTIMES["interpreted"].run(program, args, limits=nox.Limits(**limits), **handlers())

    result = run()
    if built:
        with only_steps():
            assert observed(result) == observed(run())
    assert result.usage.compiled_instructions == 0
    return result


def agreed(program, args=None, *, handlers=dict, **limits):
    """The compiled tier's result."""
    program = compiled(program) if isinstance(program, str) else program
    plain = interpreted(program, args, handlers=handlers, **limits)
    fast = RUNTIMES["compiled"].run(program, args, limits=nox.Limits(**limits), **handlers())
    assert observed(fast) == observed(plain)
    return fast
