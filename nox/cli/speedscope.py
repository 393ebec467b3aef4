"""A profile in the file format of speedscope, the flame graph viewer."""

import json
from collections.abc import Callable

from nox.engine.costs import Call, Cost, Costs
from nox.version import __version__


def text(costs: Costs, name: str) -> str:
    frames = [_frame(each) for each in (*costs.functions, *costs.library)]
    callees: dict[int, list[int]] = {}
    for number, call in enumerate(costs.calls):
        if call.caller < number and 0 <= call.function < len(frames):  # It may be a worker's word.
            callees.setdefault(call.caller, []).append(number)

    def profile(title: str, unit: str, weight: Callable[[Call], int]) -> dict[str, object]:
        """Each chain of calls opens and closes once, so the size does not grow with its depth."""
        events, at = [], 0
        waiting = [("O", each) for each in reversed(callees.get(-1, []))]
        while waiting:
            kind, number = waiting.pop()
            events.append({"type": kind, "frame": costs.calls[number].function, "at": at})
            if kind == "O":
                at += weight(costs.calls[number])
                waiting += [("C", number), *(("O", n) for n in reversed(callees.get(number, [])))]
        span = {"unit": unit, "startValue": 0, "endValue": at}
        return {"type": "evented", "name": f"{name}: {title}", **span, "events": events}

    document = {
        "$schema": "https://www.speedscope.app/file-format-schema.json",
        "name": name,
        "exporter": f"nox@{__version__}",
        "shared": {"frames": frames},
        "profiles": [
            profile("time", "nanoseconds", lambda call: call.nanoseconds),
            profile("instructions", "none", lambda call: call.instructions),
        ],
    }
    return json.dumps(document) + "\n"


def _frame(cost: Cost) -> dict[str, object]:
    place = {"file": cost.start.file, "line": cost.start.line} if cost.start else {}
    return {"name": cost.name, **place}
