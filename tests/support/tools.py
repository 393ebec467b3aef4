"""Configurations that name `tool_server.py`."""

import json
import sys
from pathlib import Path


def entry(*words, **more):
    program = str(Path(__file__).with_name("tool_server.py"))
    return {"command": sys.executable, "args": ["-S", "-I", program, *words], **more}


def config(**servers):
    return {"mcpServers": servers}


def write_shop(folder, *words, **others):
    """Writes `mcp.json`. Gives a function that lists the calls which have reached `shop`."""
    log = folder / "calls.txt"
    shop = entry(*words, env={"CALLS": str(log)})
    (folder / "mcp.json").write_text(json.dumps(config(shop=shop, **others)))
    return lambda: log.read_text().splitlines() if log.exists() else []
