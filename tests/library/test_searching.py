"""Searching by windows and blocks gives what Python's own methods do."""

from random import Random

import pytest

from nox.library.namespaces import strings
from nox.library.values import searching
from tests.support.costs import quiet_meter


@pytest.mark.parametrize(("window", "block"), [(1, 1), (5, 2), (7, 3), (64, 8)])
def test_every_search_agrees_with_python(window, block, monkeypatch):
    monkeypatch.setattr(searching, "WINDOW", window)
    monkeypatch.setattr(searching, "BLOCK", block)
    monkeypatch.setattr(strings, "_MOST_COMPARISONS", -1)
    monkeypatch.setattr(strings, "_MOST_BACKWARDS", -1)
    random, meter = Random(window), quiet_meter()
    for _ in range(2500):
        text = "".join(random.choices("ab😀", [12, 3, 1], k=random.randrange(50)))
        start = random.randrange(len(text) + 1)
        part = text[start : start + random.randrange(14)] + random.choice(["", "", "a", "b"])
        new = random.choice(["", "é", "ab"])

        assert strings.index_of(meter, text, part) == text.find(part)
        assert strings.last_index_of(meter, text, part) == text.rfind(part)
        assert strings.replace(meter, text, part, new) == text.replace(part, new)
        assert strings.split(meter, text, part) == (text.split(part) if part else list(text))
