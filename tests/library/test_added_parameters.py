"""What seeds, recordings and budgets rely on, in the functions that were added or extended."""

import pytest

import nox
from nox.bytecode.opcodes import DIRECT_CONSTANTS
from tests.support.tiers import agreed


@pytest.mark.parametrize("call", ["7.toString()", "Date.format(7)", 'Date.parse("2024-01-01")'])
def test_a_parameter_that_is_left_out_costs_no_instruction_among_many_constants(call):
    def instructions(statement):
        crowd = "".join(f"n += {1000 + each};" for each in range(DIRECT_CONSTANTS))
        source = f"main() {{ int n = 0; {crowd} {statement}; return n; }}"
        return nox.Runtime().run(source).usage.instructions

    assert instructions(call) == instructions("7.abs()")


def test_a_text_in_a_small_radix_is_not_taken_to_be_short():
    loop = "for (int i = 0; i < 500; i++) { n += (i << 54).toString(2).length() > 24 ? 1 : 0; }"

    assert agreed(f"main() {{ int n = 0; {loop} return n; }}").data == 499


def test_a_seed_and_a_recording_repeat_a_uuid(cli, write):
    script = write("main.nox", "main() { return Uuid.random(); }")

    def drawn(*words):
        return cli(*words, "--json").json["result"]

    first = drawn("run", script, "--record=run.json")

    assert drawn("replay", "run.json") == first != drawn("run", script)
    assert drawn("run", script, "--seed=1") == drawn("run", script, "--seed=1")
