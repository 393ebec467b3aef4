"""Running one program in both tiers, which must agree in all but speed."""

import nox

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
