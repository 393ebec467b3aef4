"""Finds tools by words, ranked by BM25, and gives their signatures a page at a time."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from nox.analysis.tool_texts import tool_text
from nox.engine.tools import ToolNamespace, base_of
from nox.library.types import StructType
from nox.plugins.tools.spelling import singular
from nox.syntax.diagnostics import counted

PAGE = 8
_NAME_WEIGHT, _SERVER_WEIGHT = 4, 2
_SATURATION, _LENGTH_EFFECT = 1.2, 0.5
_LONGEST_QUERY = 500
_SHORTEST_PREFIX = 3
_IDLE_WORDS = frozenset(
    {"a", "an", "and", "by", "for", "in", "is", "of", "or", "the", "to", "with"}
)


class Index:
    def __init__(self, namespaces: Sequence[ToolNamespace]) -> None:
        self._namespaces = namespaces
        self._tools = [(each, name) for each in namespaces for name in each.names("functions")]
        self._lengths: list[int] = []

    def page(self, query: str, number: int) -> str:
        """Without any words, the query is for every tool."""
        query = query[:_LONGEST_QUERY].strip()
        found = self._ranked(query) if query.strip("*") else range(len(self._tools))
        pages = math.ceil(len(found) / PAGE)
        if not found:
            return f"No tool matches. Try other words, or none to list them all.\n{self._servers()}"
        if number > pages:
            return f"There is no page {number}: {counted(len(found), 'tool')} make {pages}."
        more = f" Ask for page {number + 1} to see more." if number < pages else ""
        parts = [
            f"// {counted(len(found), 'tool')}, page {number} of {pages}.{more}\n"
            "// These functions and types are declared already. Descriptions are the servers' own."
        ]
        parts += [self._servers()] if number == 1 and isinstance(found, range) else []
        shown: set[StructType] = set()
        for namespace, name in (self._tools[n] for n in found[(number - 1) * PAGE :][:PAGE]):
            function = namespace._namespace.functions[name]
            about = f"// {function.documentation}\n" if function.documentation else ""
            parts.append(about + tool_text(function, shown))
        return "\n\n".join(parts)

    def _servers(self) -> str:
        return "\n".join(
            f"// {each.name}: {each.problem or counted(len(each.signatures['functions']), 'tool')}"
            for each in self._namespaces
        )

    def _ranked(self, query: str) -> Sequence[int]:
        postings, scores = self._postings, defaultdict[int, float](float)
        usual = sum(self._lengths) / max(len(self._lengths), 1)
        for word in dict.fromkeys(_words(query)):
            is_partial = word not in postings and len(word) >= _SHORTEST_PREFIX
            terms = [each for each in postings if each.startswith(word)] if is_partial else [word]
            counts: Counter[int] = Counter()
            for term in terms:
                counts.update(postings.get(term, {}))
            rarity = math.log(1 + (len(self._tools) - len(counts) + 0.5) / (len(counts) + 0.5))
            for tool, count in counts.items():
                length = 1 - _LENGTH_EFFECT + _LENGTH_EFFECT * self._lengths[tool] / usual
                scores[tool] += rarity * count / (count + _SATURATION * length)
        for tool in self._by_name.get(_squeezed(query), ()):
            scores[tool] = math.inf
        return sorted(scores, key=lambda tool: (-scores[tool], tool))

    @cached_property
    def _by_name(self) -> dict[str, set[int]]:
        found = defaultdict[str, set[int]](set)
        for number, (namespace, name) in enumerate(self._tools):
            for each in (
                name,
                namespace.name + name,
                namespace.signatures["functions"][name]["tool"],
            ):
                found[_squeezed(each)].add(number)
        return found

    @cached_property
    def _postings(self) -> dict[str, dict[int, int]]:
        """For each word, its weight in each tool that has it."""
        postings = defaultdict[str, dict[int, int]](dict)
        for number, (namespace, name) in enumerate(self._tools):
            weights = Counter(_words(" ".join(_texts(namespace, name))))
            self._lengths.append(weights.total())
            for word, weight in weights.items():
                postings[word][number] = weight
        return postings


def _texts(namespace: ToolNamespace, name: str) -> Iterator[str]:
    signature, structs = namespace.signatures["functions"][name], namespace.signatures["structs"]
    yield from [signature["tool"]] * _NAME_WEIGHT + [namespace.server] * _SERVER_WEIGHT
    yield signature["about"]
    for struct in (signature["takes"], base_of(signature["gives"]["type"])):
        yield from structs.get(struct, ())


def _words(text: str) -> Iterable[str]:
    """`getOrders` is `get` and `order`. Chinese and Japanese go a character at a time."""
    spaced = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).casefold()
    words = re.findall(r"[\u3040-\u9fff]|[^\W_\u3040-\u9fff]+", spaced)
    return (singular(word) for word in words if word not in _IDLE_WORDS)


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()
