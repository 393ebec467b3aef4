"""What `make standalone` has built, beside the installed Nox that it was made from."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.measuring import Figure, fastest
from tests.support.processes import ROOT

FOLDER = ROOT / "dist/nox"
INSTALLED = Path(sys.prefix, "standalone/bin/nox")


def figures():
    if not FOLDER.exists():
        print("| Nothing, until `make standalone` has been run | | |")
        return
    size = sum(each.lstat().st_size for each in FOLDER.rglob("*") if each.is_file())
    yield Figure("Size of its files", size / 2**20, "MB")
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "one.nox")
        script.write_text("main() { return 1 + 2; }")
        run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
        commands = [partial(run, [each, "run", script]) for each in (FOLDER / "nox", INSTALLED)]
        standalone, installed = fastest(*commands, rounds=30)
    yield Figure("`nox run` of one line, over the same installed", standalone / installed)
