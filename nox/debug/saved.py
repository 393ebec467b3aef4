"""Breakpoints and watchpoints as plain values, from which they can be set in an edited program."""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any, TypeAlias

from nox.debug.addresses import Address, Global, Local
from nox.debug.breakpoints import Breakpoints, Terms
from nox.debug.timeline import Timeline
from nox.debug.watchpoints import Watchpoint, Watchpoints
from nox.engine.evaluation import EvaluationError
from nox.library.types import Type
from nox.syntax.source import LINE_END, Source

Saved: TypeAlias = dict[str, Any]


def fingerprint(text: str) -> list[int]:
    """Enough to tell where lines have gone, without keeping them."""
    lines = ("".join(line.split()) for line in LINE_END.split(text))
    return [zlib.crc32(line.encode("utf-8", "surrogatepass")) for line in lines]


def moved_line(line: int, old: Sequence[int], new: Sequence[int]) -> int:
    """Where a line is after an edit. One that is gone gives way to what took its place."""
    if old == new:
        return line
    for kind, start, stop, new_start, new_stop in SequenceMatcher(None, old, new).get_opcodes():
        if start < line <= stop:
            is_lone = kind != "equal" and new.count(old[line - 1]) == old.count(old[line - 1]) == 1
            if is_lone:
                return new.index(old[line - 1]) + 1
            return max(min(new_start + line - start, new_stop), new_start + 1)
    return line


def save(timeline: Timeline, breakpoints: Breakpoints, watchpoints: Watchpoints) -> Saved:
    keys = _keys(timeline)
    return {
        "files": {keys[each.source]: fingerprint(each.source.text) for each in breakpoints},
        "breakpoints": [
            {"file": keys[each.source], "line": each.line, "terms": list(each.terms)}
            for each in breakpoints
        ],
        "watchpoints": [save_watchpoint(each) for each in watchpoints],
    }


def restore(
    saved: Saved, timeline: Timeline, breakpoints: Breakpoints, watchpoints: Watchpoints
) -> Iterator[str]:
    """It tells of each that no longer fits."""
    sources = {key: source for source, key in _keys(timeline).items()}
    for each in saved["breakpoints"]:
        if (source := sources.get(each["file"])) is None:
            yield f"A breakpoint is gone, since `{each['file']}` is no longer imported."
            continue
        line = moved_line(each["line"], saved["files"][each["file"]], fingerprint(source.text))
        try:
            added = breakpoints.add(source, line, *Terms(*each["terms"]))
        except EvaluationError as problem:
            added = breakpoints.add(source, line)
            yield f"The breakpoint at {source.name}:{line} now always stops. {problem}"
        if not added:
            yield f"The breakpoint at {source.name}:{line} is gone, since no code is left there."
    for each in saved["watchpoints"]:
        if found := restore_watchpoint(timeline, each):
            watchpoints.add(found)
        else:
            yield f"The watchpoint on `{each['name']}` is gone with its variable."


def save_watchpoint(watchpoint: Watchpoint) -> Saved:
    timeline = watchpoint.timeline
    root = watchpoint.address.root
    callers = root.callers if isinstance(root, Local) else 0
    return {
        "name": watchpoint.name,
        "variable": next(name for name, each, _ in _variables(timeline, callers) if each == root),
        "callers": callers,
        "keys": list(watchpoint.address.keys),
        "condition": watchpoint.condition,
    }


def restore_watchpoint(timeline: Timeline, saved: Saved) -> Watchpoint | None:
    """It may have come from a file or from a client. Raises `LookupError` or `TypeError`."""
    texts, callers = (saved["name"], saved["condition"] or ""), saved["callers"]
    is_sound = all(type(each) is str for each in texts) and type(callers) is int and callers >= 0
    if not (is_sound and all(type(key) in (str, int) for key in saved["keys"])):
        raise TypeError("it is no watchpoint")
    for name, root, type_ in _variables(timeline, callers):
        if name == saved["variable"]:
            for key in saved["keys"]:
                type_ = type_.member(key)
            found = Watchpoint(timeline, saved["name"], type_, Address(root, tuple(saved["keys"])))
            found.condition = saved["condition"]
            return found
    return None


def _variables(timeline: Timeline, callers: int) -> Iterator[tuple[str, Global | Local, Type]]:
    """Each with a name that an edit elsewhere leaves as it is."""
    keys = _keys(timeline)
    for number, each in enumerate(timeline.sandbox.engine.program.code.globals):
        yield f"{keys[each.source]} {each.name}", Global(number), each.type
    for routine in timeline.machine.routines:
        code, seen = routine.code, Counter[str]()
        for local in sorted(code.map.locals, key=lambda each: each.live.start):
            seen[local.name] += 1
            name = f"{keys[code.map.source]} {code.name} {local.name} {seen[local.name]}"
            yield name, Local(routine, callers, local), local.type


def _keys(timeline: Timeline) -> dict[Source, str]:
    modules = timeline.sandbox.engine.program.checked.modules
    return {module.file.source: module.key for module in modules}
