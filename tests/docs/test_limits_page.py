"""Writes the page's table from the one that the meter uses."""

import re

from nox.vm.limits import LIMITS
from tests.support.processes import ROOT
from tests.support.snapshots import assert_matches

HEADING = "| Limit | Default | Raises | Counts |\n|---|---|---|---|\n"


def row(limit):
    default = limit.unit.show(limit.default) if limit.default else "off"
    counts = limit.counts[0].upper() + limit.counts[1:]
    return f"| `{limit.name}` | {default} | `{limit.error}` | {counts} |\n"


def test_snapshot_of_the_table():
    path = ROOT / "docs/limits.md"
    before, after = re.split(re.escape(HEADING) + r"(?:\|.*\n)*", path.read_text(encoding="utf-8"))

    assert_matches(path, before + HEADING + "".join(map(row, LIMITS.values())) + after)
