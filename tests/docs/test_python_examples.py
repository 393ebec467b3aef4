import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", "docs/embedding.md", "docs/permissions.md", "docs/plugins.md"]


@pytest.mark.parametrize("page", PAGES)
def test_the_python_of_a_page_runs_and_its_assertions_hold(page, folder):
    examples = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"))
    assert examples
    for example in examples:
        exec(example, {"__name__": "__main__"})
