"""What the client has said that it understands. It is sent nothing else."""

from collections.abc import Mapping
from typing import Any

from lsprotocol import types

_LAST_EARLY_KIND = 18  # Of symbols and of completions: every client knows those up to here.


class Client:
    def __init__(self, capabilities: Mapping[str, Any]) -> None:
        """As they came, since they may list values that are newer than this server."""
        self._capabilities = capabilities

    def get(self, path: str) -> Any:
        """Such as `textDocument.foldingRange.rangeLimit`. None if it has not said."""
        found: Any = self._capabilities
        for name in path.split("."):
            found = found.get(name) if isinstance(found, dict) else None
        return found

    def has(self, path: str) -> bool:
        return self.get(path) not in (None, False)

    def lists(self, path: str, value: object) -> bool:
        listed = self.get(path)
        return isinstance(listed, list) and value in listed

    def prefers_markdown(self, path: str) -> bool:
        formats = self.get(path)
        listed = formats if isinstance(formats, list) else []
        known = [each for each in listed if each in ("markdown", "plaintext")]
        return known[:1] == ["markdown"]

    def symbol_kind(self, request: str, kind: types.SymbolKind) -> types.SymbolKind:
        is_known = self._knows(f"{request}.symbolKind", kind.value)
        return kind if is_known else types.SymbolKind.Class

    def completion_kind(self, kind: types.CompletionItemKind) -> types.CompletionItemKind:
        is_known = self._knows("textDocument.completion.completionItemKind", kind.value)
        return kind if is_known else types.CompletionItemKind.Class

    def _knows(self, kinds: str, kind: int) -> bool:
        """Of the kinds that Nox uses, only a struct's came later."""
        return kind <= _LAST_EARLY_KIND or self.lists(f"{kinds}.valueSet", kind)
