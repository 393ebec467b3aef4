"""What can be typed at a place, and which call it is in, for editors and the REPL alike.

The tokens before the place tell what kind of thing is wanted. For names and types, the text is
checked again with a stand-in at that place, and if need be with its open brackets closed.
"""

from nox.analysis.completion.calls import CallHelp, call_at
from nox.analysis.completion.places import Check, Scene
from nox.analysis.completion.suggestions import Completions, complete

__all__ = ["CallHelp", "Check", "Completions", "Scene", "call_at", "complete"]
