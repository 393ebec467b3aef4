import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "editor.md"
REPORT = """
vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end, 20)
for _, it in ipairs(vim.diagnostic.get(0)) do io.stdout:write(it.code, " ", it.lnum, "\\n") end
vim.cmd("quitall!")
"""


@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_the_set_up_in_the_manual_gets_diagnostics(write, folder):
    write("init.lua", re.search(r"(?s)```lua\n(.*?)```", MANUAL.read_text())[1])
    script, report = (
        write("my é.nox", "main() {\n    yield nothing;\n}\n"),
        write("report.lua", REPORT),
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    words = ["nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", script, "-S", report]
    environment = {"PATH": path, "HOME": str(folder), "LANG": "C.UTF-8"}
    done = subprocess.run(words, env=environment, input=b"", capture_output=True, timeout=120)
    assert done.stdout == b"E0501 1\n"
