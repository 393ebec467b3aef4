import pytest

from tests.fuzzing import writes
from tests.fuzzing.debugging import changes, commands, keys


def test_random_commands_end_as_a_plain_run_does():
    assert {"a result", "SecurityError", "QuotaExceededError"} <= set(map(commands, range(30)))


def test_a_run_that_was_changed_replays_as_it_last_went():
    assert "changed" in set(map(changes, range(0, 40, 2)))


@pytest.mark.parametrize("seed", [3, 5])
def test_random_keys_end_as_a_plain_run_does(seed):
    keys(seed)


@pytest.mark.parametrize("seed", range(5))
def test_writes_are_found_where_a_run_taken_singly_has_them(seed):
    writes.trial(seed)
