"""What is offered to the model."""

from typing import NamedTuple

from mcp import types

from nox.engine.bundle import Bundle
from nox.host.program import Program
from nox.mcp.names import Wish
from nox.syntax.diagnostics import shorten

CHECK, RUN, SEARCH, SAVE = "nox_check", "nox_run", "nox_search", "nox_save"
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
SAVER = types.Tool(
    name=SAVE,
    description="Checks Nox source and keeps it as a new tool, whose arguments are those of `main`."
    " A comment above `main` describes it. It may replace only a script that was saved this way,"
    f" and has the same rights as under {RUN}.",
    input_schema={
        "type": "object",
        "properties": {"name": {"type": "string"}, "source": _SOURCE},
        "required": ["name", "source"],
    },
)
_HOW_TO_CALL = f"""\
 One script can call many tools, which {SEARCH} finds; nothing runs unless all of it type-checks. \
Nox is like Java, with type inference and lambdas:
main() {{
    var orders = Shop.listOrders({{ status: "open" }}).filter(o => o.total > 100);
    foreach (var o in orders) {{ Mail.send({{ to: o.email, text: `Order ${{o.id}}` }}); }}
    return orders.length();
}}
If you cannot read resources, search for {LANGUAGE.uri}."""


def gateway_tools(namespaces: list[str]) -> list[types.Tool]:
    """In place of `EVALUATORS`. Their size does not grow with the tools behind them."""
    search = types.Tool(
        name=SEARCH,
        description="Finds the tools that a Nox script can call, best first, as Nox signatures."
        f" Their namespaces are {shorten(', '.join(namespaces), 600)}.",
        input_schema={
            "type": "object",
            "properties": {
                "query": {"type": "string", "description": "Some words, or none to list all."},
                "page": {"type": "integer", "minimum": 1, "default": 1},
            },
        },
        annotations=types.ToolAnnotations(read_only_hint=True, open_world_hint=False),
    )
    check, run = EVALUATORS
    return [
        search,
        check,
        run.model_copy(update={"description": f"{run.description}{_HOW_TO_CALL}"}),
    ]


class ScriptTool(NamedTuple):
    listed: types.Tool
    bundle: Bundle
    names: list[str]  # All that it answers to.


def wish_of(path: str, program: Program) -> Wish:
    return Wish(path, program.headers.name)


def tool_for(program: Program, wish: Wish, names: list[str]) -> ScriptTool:
    """Described by its header, or else by the comment above `main`."""
    bundle, main = program._bundle, program._outline.main
    assert main is not None
    is_harmless = program.capabilities <= _HARMLESS and not bundle.plugins
    listed = types.Tool(
        name=names[0],
        title=encodable(wish.text) if wish.text != names[0] else None,
        description=encodable(program.headers.description or main.documentation or "") or None,
        input_schema=program.schema,
        annotations=types.ToolAnnotations(read_only_hint=is_harmless),
    )
    return ScriptTool(listed, bundle, names)


def encodable(text: str) -> str:
    """A script can make half of a surrogate pair, which the SDK could not send."""
    return text.encode(errors="backslashreplace").decode()
