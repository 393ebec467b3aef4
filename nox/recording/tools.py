"""The signatures that a recorded run used, so that it compiles again without any server."""

from collections.abc import Sequence

from nox.engine.bundle import Bundle
from nox.engine.plugins import Plugin
from nox.engine.tools import Signatures, ToolNamespace, words_in
from nox.recording.journal import Journal, RecordingError
from nox.syntax.diagnostics import shorten


def signatures_used(bundle: Bundle, journal: Journal) -> list[Signatures]:
    words = words_in(each["text"] for each in (*bundle.sources(), *journal.changes))
    namespaces = (each for each in bundle.plugins if isinstance(each, ToolNamespace))
    return [each.excerpt(words) for each in namespaces if each.name in words]


def as_recorded(
    plugins: Sequence[Plugin], stored: list[Signatures], *, will_call: bool
) -> list[Plugin]:
    """The host's plugins, with tools as the run knew them, whatever their servers say now."""
    by_name = {each.name: each for each in plugins}
    live = {each.server: each for each in plugins if isinstance(each, ToolNamespace)}
    for signatures in stored:
        server = live.get(signatures["server"])
        if will_call and signatures["functions"] and (not server or server.problem):
            cause = server.problem if server else "This host has none of that name."
            name = shorten(signatures["server"])
            raise RecordingError(f"The run needs the server `{name}` to go on. {cause}")
        namespace = server.with_signatures(signatures) if server else ToolNamespace(signatures)
        by_name[namespace.name] = namespace
    return list(by_name.values())
