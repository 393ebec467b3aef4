"""Length is not nesting. `make bench ONLY=compiler` shows that the time taken is linear."""

import pytest

import nox
from tests.support.long_programs import BROKEN, WORKING

LENGTH = 1_500  # Past Python's own limit on recursion.


@pytest.mark.parametrize("kind", WORKING)
def test_a_long_flat_program_runs(kind):
    result = nox.Runtime().run(WORKING[kind](LENGTH))

    assert (result.error, result.data) == (None, LENGTH)


@pytest.mark.parametrize("kind", BROKEN)
def test_a_long_broken_program_gets_a_bounded_report(kind):
    with pytest.raises(nox.CompileError) as refusal:
        nox.Runtime().compile(BROKEN[kind](LENGTH))

    assert 1 <= len(refusal.value.diagnostics) <= 100
    assert all(len(f"{each.message}{each.suggestion}") < 500 for each in refusal.value.diagnostics)
