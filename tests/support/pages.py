"""The project's Markdown pages."""

import re

from tests.support.processes import ROOT

PAGES = [
    *ROOT.glob("*.md"),
    *(page for part in ("docs", "nox", "samples") for page in (ROOT / part).rglob("*.md")),
    *ROOT.glob("editors/*/*.md"),
]
FENCE = re.compile(r"(?ms)^( *)(`{3,})([^`\n]*)\n(.*?)^\1\2$")
