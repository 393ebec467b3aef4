"""The one record for everything that the compiler has to say, and how it is collected."""

from collections.abc import Iterable
from itertools import islice, pairwise
from typing import Literal

from nox.records import record
from nox.syntax.source import Location, Source, Span, Spanned

MOST_DIAGNOSTICS = 100  # Of each severity, in one file. Past this, nobody is reading.
_LONGEST_FACT = 200
_MOST_CANDIDATES = 2_000
_MOST_COMPARED = 12  # Of the candidates, how many are compared with care, which is slow.
_LONGEST_COMPARED = 64
_MOST_LISTED = 24


@record
class Problem:
    """A kind of mistake and its wording. Codes are stable: `E…` is an error, `W…` a warning."""

    code: str
    message: str
    suggestion: str | None = None


@record
class Fix:
    """An edit that mends a problem."""

    span: Span
    replacement: str


@record
class Diagnostic:
    """One error or warning about a script's text."""

    code: str
    message: str
    suggestion: str | None
    location: Location
    fix: Fix | None = None

    @property
    def severity(self) -> Literal["error", "warning"]:
        return "warning" if self.code.startswith("W") else "error"

    def to_json(self) -> dict[str, object]:
        return {
            "severity": self.severity,
            "code": self.code,
            "message": self.message,
            "suggestion": self.suggestion,
            "location": self.location.to_json(),
        }

    def __repr__(self) -> str:
        return f"<{self.severity} {self.code} at {self.location}: {self.message}>"


class Reporter:
    """Collects the diagnostics of one file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []

    def copy(self) -> "Reporter":
        twin = Reporter(self.source)
        twin.errors += self.errors
        twin.warnings += self.warnings
        return twin

    @property
    def is_full(self) -> bool:
        return len(self.errors) >= MOST_DIAGNOSTICS

    def report(
        self,
        problem: Problem,
        where: Spanned,
        /,
        *,
        hint: str | None = None,
        fix: str | None = None,
        **facts: object,
    ) -> None:
        """Word `problem` with `facts`. `hint` replaces its suggestion; `fix` replaces `where`."""
        kept = self.warnings if problem.code.startswith("W") else self.errors
        if len(kept) >= MOST_DIAGNOSTICS:
            return
        shown = {name: shorten(str(fact)) for name, fact in facts.items()}
        suggestion = hint or (problem.suggestion and problem.suggestion.format(**shown))
        location = Location(self.source, where)
        edit = None if fix is None else Fix(location.span, fix)
        message = problem.message.format(**shown)
        if not f"{message}{suggestion}".isprintable():  # A name may be a tool server's.
            from nox.syntax.visible import visible

            message, suggestion = visible(message), suggestion and visible(suggestion)
        kept.append(Diagnostic(problem.code, message, suggestion, location, edit))

    def report_unknown(
        self,
        problem: Problem,
        where: Spanned,
        name: str,
        known: Iterable[str],
        meant: str | None = None,
        /,
        **facts: object,
    ) -> None:
        """Report a name that does not exist, offering the one `meant`, or else the nearest."""
        if self.is_full or (problem.code[0] == "W" and len(self.warnings) >= MOST_DIAGNOSTICS):
            return
        # A file full of unknown names shares out the effort, so that it is still checked quickly.
        earlier = len(self.errors) + len(self.warnings)
        candidates = list(islice(known, _MOST_CANDIDATES // (1 + earlier // 10)))
        nearest = meant or closest(name, candidates)
        hint = nearest and f"Did you mean `{nearest}`?"
        if not hint and "{known}" in (problem.suggestion or ""):
            hint = str(problem.suggestion).format(known=_listed(candidates))
        self.report(problem, where, hint=hint, fix=nearest, name=name, **facts)


def _listed(names: list[str]) -> str:
    shown = [f"`{shorten(name)}`" for name in names[:_MOST_LISTED]]
    *others, last = shown + ["more"] * (len(names) > _MOST_LISTED) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def listed_choices(choices: list[object]) -> str:
    """As in `"asc" or "desc"`."""
    import json

    shown = [shorten(json.dumps(each, ensure_ascii=False), 40) for each in choices[:_MOST_LISTED]]
    *others, last = shown + ["another of its list"] * (len(choices) > _MOST_LISTED)
    return f"{', '.join(others)} or {last}" if others else last


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    from difflib import get_close_matches

    if len(name) > _LONGEST_COMPARED:
        return None
    candidates = islice((word for word in known if word != name), _MOST_CANDIDATES)
    by_folded = {word.lower(): word for word in candidates if len(word) <= _LONGEST_COMPARED}
    name, pairs = name.lower(), set(pairwise(f" {name.lower()} "))
    # `area` may be short for `shapes.area`.
    qualified = [folded for folded in by_folded if folded.endswith(f".{name}")]
    likely = sorted(by_folded, key=lambda word: len(pairs ^ set(pairwise(f" {word} "))))
    del likely[_MOST_COMPARED:]
    matches = qualified or get_close_matches(name, likely, n=1, cutoff=0.7)
    # Two letters swapped are too large a share of a short word to count as close.
    matches = matches or [word for word in likely if sorted(word) == sorted(name)]
    return by_folded[matches[0]] if matches else None


def shorten(text: str, longest: int = _LONGEST_FACT) -> str:
    """Cut a script's text down to what fits in a message."""
    return text if len(text) <= longest else text[: longest - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
