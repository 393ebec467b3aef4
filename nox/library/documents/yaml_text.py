"""YAML text to a value.

Only PyYAML's stream of events is used. Its loader recurses, lets a key be repeated, and follows
YAML 1.1, where `no` is false, `010` is 8 and `1:30` is 90.
"""

import re
from typing import Any, NamedTuple

import yaml

from nox.library.context import Context
from nox.library.documents.document import TOO_DEEP, Document, reworded
from nox.library.errors import Fault, quoted
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.numbers import json_integer
from nox.library.values.walking import DEEPEST_VALUE, STEP_WORK, paced

LONGEST = 16_000_000
LONGEST_INTEGER = 500  # Python's own limit on digits cannot be set below this.

_MOST_DIRECTIVES = 1_000  # Each is compared with all the others.
_PARSER: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STANDARD_TAG = "tag:yaml.org,2002:"
_TEXT_TAGS = ("!", "!!str", "!!timestamp", "!!binary")
_TAGGED = {"!!int": int, "!!float": float, "!!bool": bool, "!!null": type(None)}
_WORDS: dict[str, Value] = {"": None, "~": None, ".NaN": float("nan")} | {
    sign + spelling: float(sign + word[1:]) if word.startswith(".") else value
    for word, value in {"null": None, "true": True, "false": False, ".inf": 0, ".nan": 0}.items()
    for spelling in (word, word.title(), word.upper())
    for sign in (("", "+", "-") if word == ".inf" else ("",))
}
_INTEGER = re.compile(r"[-+]?(?:0|[1-9][0-9]*+)|0o[0-7]++|0x[0-9a-fA-F]++")
_DOUBLE = re.compile(r"[-+]?(?:\.[0-9]++|(?:0|[1-9][0-9]*+)(?:\.[0-9]*+)?)(?:[eE][-+]?[0-9]++)?")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_CAUSES = {
    "mapping values": "a `:` is out of place",
    "cannot start any token": "no value can start with this character",
    "tab character": "a tab is used to indent",
    "expected ':'": "a key has no `:` after it",
    "',' or ']'": "expecting `,` or `]`",
    "',' or '}'": "expecting `,` or `}`",
    "end of stream": "a quote is never closed",
    "escape": "an escape is not valid",
    "expected key": "this does not line up with what is above it",
    "'-' indicator": "this does not line up with what is above it",
    "<block end>": "this does not line up with what is above it",
    "nesting": TOO_DEEP,
    "flow_level": TOO_DEEP,
    "node content": "expecting a value",
}
_SYNTAX = "Indent with spaces, and put quotes around text that has `: ` or starts with a sign."
_NO_KEY, _MERGE = object(), object()


class _Node(NamedTuple):
    value: Value
    size: int = 0  # With its aliases expanded.
    height: int = 0
    spelling: str | None = None  # Of a scalar, for when it is a key.


class _Open:
    """An array or an object whose end has not been reached."""

    def __init__(self, event: Any, size_before: int) -> None:
        self.value: Value = {} if isinstance(event, yaml.MappingStartEvent) else []
        self.anchor: str | None = event.anchor
        self.size_before = size_before
        self.height = 1
        self.key: Value = _NO_KEY
        self.merged: list[dict[str, Value]] | None = None


def parse_yaml(context: Context, text: str) -> Value:
    document = Document(context, "YAML", text, LONGEST)
    if found := _UNPRINTABLE.search(document.text):
        raise document.invalid(found.start(), "it has a control character")
    if text.count("%TAG") > _MOST_DIRECTIVES:
        cause = f"it has more than {_MOST_DIRECTIVES:,} directives"
        raise document.invalid(document.text.find("%TAG"), cause)
    try:
        return _Builder(document).build()
    except yaml.MarkedYAMLError as problem:
        words = problem.problem or ""
        is_unfinished = "end of stream" in words or "expected ':'" in words
        mark = problem.context_mark if is_unfinished else problem.problem_mark
        offset = mark.index if mark else 0
        cause = reworded(words, _CAUSES)
        raise document.invalid(offset, cause, None if cause == TOO_DEEP else _SYNTAX) from None
    except UnicodeError:
        raise document.invalid(document.text.find("%"), "a tag is not valid") from None


class _Builder:
    """An alias is paid for where it stands and copied at the end, so a bomb is never built."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._context = document.context
        self._tally = document.tally
        self._anchors: dict[str, _Node] = {}
        self._open: list[_Open] = []
        self._roots: list[Value] = []
        self._event: Any = None
        self._opening: Any = None  # Of the latest document.
        self._has_shared_parts = False

    def build(self) -> Value:
        for event in iter(_PARSER(self._document).get_event, None):
            self._event = event
            self._context.spend(4 * STEP_WORK + len(self._open))
            if isinstance(event, yaml.ScalarEvent):
                self._add(self._scalar(event), event.anchor)
            elif isinstance(event, yaml.AliasEvent):
                self._add(self._alias(event.anchor or ""), None)
            elif isinstance(event, yaml.CollectionStartEvent):
                self._begin(event)
            elif isinstance(event, yaml.CollectionEndEvent):
                self._end(self._open.pop())
            elif isinstance(event, yaml.DocumentStartEvent):
                self._opening = event
        if self._has_shared_parts:
            _copy_parts(self._context, self._roots)
        self._tally.charge()
        return self._roots[0] if self._roots else None

    def _invalid(self, cause: str, advice: str | None = None) -> Fault:
        return self._document.invalid(self._event.start_mark.index, cause, advice)

    def _tag(self, *allowed: str) -> str | None:
        tag: str | None = self._event.tag and self._event.tag.replace(_STANDARD_TAG, "!!")
        if tag and tag not in allowed:
            advice = "Remove it from the text first, with `replace`."
            raise self._invalid(f"the tag {quoted(tag)} has no meaning here", advice)
        return tag

    def _scalar(self, event: Any) -> _Node:
        text, tag = event.value, self._tag(*_TEXT_TAGS, *_TAGGED)
        value = text if tag in _TEXT_TAGS or (event.style and not tag) else self._plain(text)
        if tag == "!!float" and type(value) is int:
            value = float(value)
        if tag in _TAGGED and type(value) is not _TAGGED[tag]:
            raise self._invalid(f"{quoted(text)} does not fit its tag `{tag}`")
        before = self._tally.size
        if value is text or len(text) > 18:  # So long a number outgrows an element's box.
            self._document.keep(text)
        return _Node(value, self._tally.size - before, 0, text)

    def _plain(self, text: str) -> Value:
        if text in _WORDS:
            return _WORDS[text]
        if not _INTEGER.fullmatch(text):
            return float(text) if _DOUBLE.fullmatch(text) else text
        if len(text) > LONGEST_INTEGER:
            raise self._invalid("the integer has too many digits", "Put it in quotes.")
        return json_integer(int(text, 0))

    def _alias(self, name: str) -> _Node:
        if name not in self._anchors:
            cause = f"no value that ends before it has the anchor {quoted(name)}"
            raise self._invalid(cause, "Put quotes around text that starts with `*`.")
        node = self._anchors[name]
        if node.height:
            if len(self._open) + node.height > DEEPEST_VALUE:
                raise self._invalid(TOO_DEEP)
            self._has_shared_parts = True
        self._tally.add(node.size)
        return node

    def _begin(self, event: Any) -> None:
        self._tag("!", "!!map", "!!seq", "!!set", "!!omap", "!!pairs")
        if len(self._open) >= DEEPEST_VALUE:
            raise self._invalid(TOO_DEEP)
        self._anchors.pop(event.anchor, None)
        self._open.append(_Open(event, self._tally.size))
        self._tally.add(sizes.shallow(self._open[-1].value))

    def _end(self, ended: _Open) -> None:
        value = ended.value
        if ended.merged:
            own, value = value, {}
            for source in ended.merged:
                for key, member in paced(self._context, source.items(), len(source)):
                    value.setdefault(key, member)
            value.update(paced(self._context, own.items(), len(own)))
            self._context.check_collection(len(value), sizes.BARE_ENTRY)
        self._add(_Node(value, self._tally.size - ended.size_before, ended.height), ended.anchor)

    def _add(self, node: _Node, anchor: str | None) -> None:
        if anchor:
            self._tally.borrow(4 * sizes.ENTRY + len(anchor))
            self._anchors[anchor] = node
        if not self._open:
            self._add_root(node)
            return
        holder = self._open[-1]
        holder.height = max(holder.height, node.height + 1)
        if type(holder.value) is list:
            self._context.check_collection(len(holder.value) + 1, sizes.BARE_ELEMENT)
            self._tally.add(sizes.ELEMENT)
            holder.value.append(node.value)
        elif holder.key is _NO_KEY:
            holder.key = self._key(holder, node)
        elif holder.key is _MERGE:
            holder.key, holder.merged = _NO_KEY, self._sources(node.value)
        else:
            self._context.check_collection(len(holder.value) + 1, sizes.BARE_ENTRY)
            self._tally.add(sizes.ENTRY)
            holder.value[holder.key], holder.key = node.value, _NO_KEY

    def _add_root(self, node: _Node) -> None:
        if node.value is None and not node.spelling:  # As after a last `---`.
            return
        if self._roots:
            advice = 'Parse each of `Regex.split("(?m)^---", text)`.'
            offset = self._opening.start_mark.index
            raise self._document.invalid(offset, "a second document starts here", advice)
        self._roots.append(node.value)

    def _key(self, holder: _Open, node: _Node) -> Value:
        key = node.spelling
        if key is None:
            advice = "Put quotes around text that starts with `{` or `[`."
            raise self._invalid("a key is an array or an object", advice)
        is_merge = key == "<<" and not getattr(self._event, "style", None)
        if holder.merged is not None if is_merge else key in holder.value:
            raise self._invalid(f"the key {quoted(key)} is repeated", "Remove one of them.")
        if is_merge:
            return _MERGE
        return key if node.size else self._document.keep(key)

    def _sources(self, value: Value) -> list[dict[str, Value]]:
        sources = value if type(value) is list else [value]
        if any(type(each) is not dict for each in paced(self._context, sources, len(sources))):
            raise self._invalid("`<<` merges only objects")
        return sources


def _copy_parts(context: Context, root: Value) -> None:
    """So that a change to one use of an anchor does not show in the others."""
    pending = [root]
    while pending:
        holder = pending.pop()
        members = enumerate(holder) if type(holder) is list else holder.items()
        for key, member in paced(context, members, len(holder)):
            if type(member) in (list, dict):
                holder[key] = member.copy()
                pending.append(holder[key])
