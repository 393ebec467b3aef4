"""Expected text kept in files. `make snapshots` rewrites them, for review in the diff."""

import os


def assert_matches(path, text):
    if os.environ.get("NOX_UPDATE_SNAPSHOTS"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    assert text == path.read_text(encoding="utf-8"), f"`make snapshots` updates {path.name}"
