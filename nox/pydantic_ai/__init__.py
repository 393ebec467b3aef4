"""A Pydantic AI agent's tools as one, which runs a script that calls them."""

from importlib.util import find_spec

if find_spec("pydantic_ai") is None:
    raise ImportError("This needs Pydantic AI. Install Nox with its extra `pydantic-ai`.")

from nox.pydantic_ai.toolset import NoxCapability, NoxToolset

__all__ = ["NoxCapability", "NoxToolset"]
