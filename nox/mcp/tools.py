"""What is offered to the model."""

import os
import re
from typing import NamedTuple

from mcp import types

from nox.host.program import Compiled, Program

CHECK, RUN = "nox_check", "nox_run"
LANGUAGE = types.Resource(
    name="nox_language",
    title="The Nox language",
    uri="nox://language",
    description="All that is needed to write correct Nox.",
    mime_type="text/markdown",
)
_SOURCE = {"type": "string", "description": "A whole Nox program, with `main`."}
_ARGUMENTS = {"type": "object", "description": "The arguments of `main`, by name."}
_HARMLESS = frozenset({"file.read", "file.list", "file.metadata", "env.read", "env.system"})

EVALUATORS = [
    types.Tool(
        name=CHECK,
        description=f"Checks Nox source without running it. Read {LANGUAGE.uri} first.",
        input_schema={"type": "object", "properties": {"source": _SOURCE}, "required": ["source"]},
        annotations=types.ToolAnnotations(read_only_hint=True, open_world_hint=False),
    ),
    types.Tool(
        name=RUN,
        description=f"Runs Nox source in a sandbox. Read {LANGUAGE.uri} first.",
        input_schema={
            "type": "object",
            "properties": {"source": _SOURCE, "args": _ARGUMENTS},
            "required": ["source"],
        },
    ),
]


class ScriptTool(NamedTuple):
    listed: types.Tool
    program: Compiled


def tool_for(path: str, compiled: Compiled) -> ScriptTool:
    """Named and described by its headers, or else by its file and the comment above `main`."""
    program, main = Program(compiled), compiled.checked.entry.main
    assert main is not None
    name = program.headers.name or os.path.splitext(os.path.basename(path))[0]
    is_harmless = program.capabilities <= _HARMLESS and not compiled.plugins
    listed = types.Tool(
        name=re.sub(r"[^A-Za-z0-9_-]", "_", name)[:64],
        description=program.headers.description or main.documentation or None,
        input_schema=program.schema,
        annotations=types.ToolAnnotations(read_only_hint=is_harmless),
    )
    return ScriptTool(listed, compiled)
