"""The functions that refuse most texts at once are also tried with the worst that they accept."""

from itertools import product

import pytest

from tests.fuzzing import costs
from tests.support.calculations import FITTING
from tests.support.costs import FUNCTIONS


@pytest.mark.parametrize("name", FITTING)
def test_the_largest_call_reports_its_work_and_keeps_to_its_memory(name):
    calls = product(*(each.items() for each in FITTING[name]))

    endings = {costs.check(FUNCTIONS[name], call) for call in calls}

    assert endings - {"Error", "ParseError"}
