"""In a checkout, the native loop is used only if it was built from the sources as they stand."""

import os
import runpy
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.processes import ROOT

NATIVE = Path("vm/native")
STAMPS = b"loop.py 1000000000\npython.pxd 1000000000\n"


@pytest.fixture
def reason(folder, monkeypatch):
    """Why it is set aside, given what the build is to have noted."""
    monkeypatch.delenv("NOX_PURE", raising=False)
    monkeypatch.setitem(sys.modules, "nox.vm.native._joined", None)  # So that it is put back.
    shutil.copy(ROOT / "nox/edition.py", folder)
    NATIVE.mkdir(parents=True)
    for name in ("loop.py", "python.pxd"):
        (NATIVE / name).touch()
        os.utime(NATIVE / name, (1, 1))

    def given(stamps):
        (NATIVE / "built-from.txt").write_bytes(stamps)
        return runpy.run_path(str(folder / "edition.py"))["REASON_TO_SET_ASIDE"]

    return given


@pytest.mark.parametrize(
    ("name", "change"),
    [("loop.py", Path.touch), ("python.pxd", Path.unlink), ("new.py", Path.touch)],
)
def test_a_source_that_is_edited_removed_or_added_is_named(reason, name, change):
    assert reason(STAMPS) is None
    change(NATIVE / name)
    assert reason(STAMPS) == f"{name} has changed since `make native`"


@pytest.mark.parametrize("stamps", [b"", b"loop.py", b"loop.py x\n", b"\xff 1\n"])
def test_damaged_stamps_vouch_for_nothing(reason, stamps):
    assert reason(stamps) == "loop.py has changed since `make native`"
