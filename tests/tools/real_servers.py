"""Three servers from npm. `make test-servers` installs them, and names their folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import nox
from nox.analysis.tool_texts import tool_text
from tests.support.processes import ROOT
from tests.support.tools import config


@pytest.fixture
def installed():
    return Path(os.environ["NOX_SERVERS"]).resolve()


def test_the_sample_with_one_write_approved_and_one_declined(installed):
    command = [sys.executable, ROOT / "samples/hosts/gateway/agent.py"]

    shown = subprocess.check_output(command, input="y\nn\n", cwd=installed, text=True, timeout=300)

    assert "Memory.OpenNodesResult Memory.openNodes(Memory.OpenNodesArgs args)" in shown
    assert shown.count("Allow it?") == 2
    assert shown.partition("== nox_run\n")[2].splitlines() == [
        "c-101 owes $1,245.00. Email: c101@example.com",
        "c-103 owes $310.25. Email: c103@example.com",
        "The customers were not marked as late.",
        "",
        "== Afterwards",
        "Files: invoices.csv unpaid.txt",
        "Marked as late: 0",
    ]


def test_every_tool_has_a_typed_signature(installed, tmp_path):
    def server(name, *words, **environment):
        command = str(installed / "node_modules/.bin" / f"mcp-server-{name}")
        return {"command": command, "args": list(words), "env": environment}

    servers = config(
        files=server("filesystem", str(tmp_path)),
        memory=server("memory", MEMORY_FILE_PATH=str(tmp_path / "memory.jsonl")),
        everything=server("everything", TOKEN="s3cret-t0ken"),
    )
    source = """main() {
        yield Everything.getSum({ a: 1, b: 2 });
        yield Everything.getStructuredContent({ location: "Chicago" }).humidity > 0;
        yield Json.parse(Everything.getEnv()).TOKEN;
    }"""

    with nox.Runtime(tools=servers, permissions=nox.Policy([nox.Allow("plugin")])) as runtime:
        result = runtime.run(source)

    assert list(result.yields) == ["The sum of 1 and 2 is 3.", "true", "[secret]"]
    namespaces = [each._namespace.functions for each in runtime._plugins]
    assert list(map(len, namespaces)) == [14, 9, 13]
    for function in (each for functions in namespaces for each in functions.values()):
        assert f"type {function.parameters[0].type} {{" in tool_text(function)
