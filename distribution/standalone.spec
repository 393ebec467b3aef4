# PyInstaller's recipe for dist/nox, from the Nox that is installed beside it.

import sys

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from nox.library import THIRD_PARTY

# These, or their parts, are imported by name, where PyInstaller cannot see it.
WHOLE = ["nox", "nox_lsp", "nox_tui", *THIRD_PARTY, "textual", "wcwidth"]
UNWANTED = ("nox.capi.build", "nox.pydantic_ai", "readline", "setuptools", "textual.demo", "tkinter")


def is_wanted(module):
    return not module.startswith(UNWANTED)


found = Analysis(
    ["standalone.py"],
    hiddenimports=[module for each in WHOLE for module in collect_submodules(each, is_wanted)],
    datas=[
        *(file for each in WHOLE for file in collect_data_files(each)),
        *copy_metadata("nox-sandbox", recursive=True),  # With each one's licence.
        *copy_metadata("mcp", recursive=True),
    ],
    excludes=list(UNWANTED),
    noarchive=True,  # Modules stay files, since a confined worker may not read the executable.
)
# Without PyInstaller's run-time hooks, which would import much at every start.
start = [each for each in found.scripts if each[0] == "standalone"]
data = [each for each in found.datas if not each[0].endswith("direct_url.json")]  # A local path.
command = EXE(PYZ(found.pure), start, exclude_binaries=True, name="nox")
COLLECT(command, found.binaries, data, name="nox", strip=sys.platform == "linux")
