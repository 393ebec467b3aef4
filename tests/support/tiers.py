"""Running one program in both tiers, which must agree in all but speed."""

import logging

import nox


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


def agreed(program, args=None, *, handlers=dict, **limits):
    """The compiled tier's result. `handlers` makes each run's own."""
    program = compiled(program) if isinstance(program, str) else program
    plain, fast = (
        runtime.run(program, args, limits=nox.Limits(**limits), **handlers())
        for runtime in RUNTIMES.values()
    )
    assert observed(fast) == observed(plain)
    assert plain.usage.compiled_instructions == 0
    return fast
