"""What an edited program would have changed, had it not been answered from a recording."""

from collections.abc import Iterable

from nox.recording.matching import Matcher, Write
from nox.syntax.diagnostics import counted, shorten
from nox.syntax.visible import visible

_MOST_WRITES = 50
_MOST_LINES = 5
_CHANGES = {
    "same": "as recorded",
    "changed": "changed",
    "new": "new",
    "dropped": "recorded, but no longer made",
    "unknown": "",
}


def as_json(writes: Iterable[Write]) -> list[dict[str, object]]:
    return [write._asdict() for write in writes]


def as_text(writes: list[Write]) -> str:
    lines = ["writes, which were not made:"] if writes else []
    for write in writes[:_MOST_WRITES]:
        size = "" if write.size is None else counted(write.size, "byte")
        facts = ", ".join(filter(None, (size, _CHANGES[write.change])))
        lines.append(f"  {write.action} {write.target}" + f" ({facts})" * bool(facts))
        if write.text and write.change != "same":
            shown = write.text.removesuffix("\n").split("\n", _MOST_LINES)
            shown[_MOST_LINES:] = ["…"] * (len(shown) > _MOST_LINES)
            lines += [f"    | {shorten(each).removesuffix(chr(13))}" for each in shown]
    if len(writes) > _MOST_WRITES:
        lines.append(f"  … and {len(writes) - _MOST_WRITES} more, which `--json` lists")
    return "".join(f"{visible(line)}\n" for line in lines)


def doubts(matcher: Matcher) -> list[str]:
    """Where the recording could not vouch for an answer."""
    notes = {
        "`Date.now()` was never recorded, so it read the real clock.": matcher.has_read_real_clock,
        "An earlier Nox made this recording, and kept only the start of some calls' arguments."
        " Calls that start alike were matched in order.": matcher.has_guessed,
    }
    return [note for note, holds in notes.items() if holds]
