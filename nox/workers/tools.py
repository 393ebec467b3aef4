"""The signatures of tools, which a worker asks for one by one, as a script names them."""

from collections.abc import Callable, Iterable, Sequence

from nox.engine.json_text import as_json_text, from_json_text
from nox.engine.plugins import Plugin
from nox.engine.tools import Kind, Signatures, ToolNamespace
from nox.workers.channel import Nonsense


class RemoteTools(ToolNamespace):
    def __init__(
        self, ask: Callable[[str, str, str], str], name: str, server: str, problem: str | None
    ) -> None:
        none_yet = Signatures(namespace=name, server=server, functions={}, structs={})
        super().__init__(none_yet, problem)
        self._ask = ask
        self._names: dict[Kind, dict[str, None]] = {}

    def names(self, kind: Kind) -> Iterable[str]:
        if kind not in self._names:
            self._names[kind] = dict.fromkeys(from_json_text(self._ask(self.name, kind, "")))
        return self._names[kind]

    def knows(self, kind: Kind, name: str) -> bool:
        if name and name not in self.signatures[kind] and name in self._names.get(kind, (name,)):
            excerpt = from_json_text(self._ask(self.name, kind, name))
            self.signatures["functions"] |= excerpt["functions"]
            self.signatures["structs"] |= excerpt["structs"]
        return name in self.signatures[kind]

    def carrier(self, name: str) -> object:
        return f"{self.name}.{name} "  # Its label.


def answer(plugins: Sequence[Plugin], namespace: str, kind: str, name: str) -> str:
    """The host's side. Without a name, the question is for all the names of that kind."""
    tools = next((each for each in plugins if each.name == namespace), None)
    if not isinstance(tools, ToolNamespace) or kind not in ("functions", "structs"):
        raise Nonsense("a question about tools that it was never offered")
    if name:
        return as_json_text(tools.excerpt([name]))
    return as_json_text(list(tools.names("functions" if kind == "functions" else "structs")))
