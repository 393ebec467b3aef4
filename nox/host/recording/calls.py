"""One host call as a journal's entry: what came of it, and what it drew on the meter."""

from __future__ import annotations

import json
from functools import partial
from typing import TYPE_CHECKING

from nox.host.arguments import unmetered
from nox.host.json_text import as_json_text, from_json_text
from nox.host.needs import Refused, Task
from nox.host.operations import perform
from nox.host.recording.ceilings import Ceilings
from nox.host.recording.journal import Entry, RecordingError
from nox.library.errors import ErrorType, Fault
from nox.library.namespaces.http import METHODS
from nox.library.registry import Effect, HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import chunks
from nox.library.values.casting import mismatch
from nox.library.values.numbers import WideInt, json_integer
from nox.syntax.diagnostics import shorten
from nox.vm.events import Trip

if TYPE_CHECKING:
    from nox.host.recording.recorder import Recorder
    from nox.host.sandbox import Sandbox

# Totals that a call adds to. Its memory and its output are charged again when it is replayed.
TOTALS = ("max_instructions", "max_file_read", "max_file_write", "max_network")
TIME_LIMITS = ("max_time", "max_cpu_time")
_ENTRY_SIZE = 1_000
_REPLY = (("status", int), ("body", str))


def journaled(sandbox: Sandbox, recorder: Recorder, call: HostCall) -> Task[Value]:
    about = [shorten(each) for each in call.arguments[:2] if type(each) is str]
    asked: Entry = {"operation": call.operation, "about": about}
    entry = recorder.journal.next_call(asked)
    return (
        _replayed(sandbox, recorder, entry) if entry else _recorded(sandbox, recorder, call, asked)
    )


def _recorded(sandbox: Sandbox, recorder: Recorder, call: HostCall, entry: Entry) -> Task[Value]:
    recorder.return_to_present()
    meter = sandbox.meter
    used, limits, allocated = meter.used.copy(), recorder.ceilings.recorded(), meter.allocated
    recorder.call_entry = entry

    def finish(**outcome: object) -> None:
        spent = {kind: meter.used[kind] - used[kind] for kind in TOTALS}
        now = recorder.ceilings.recorded()
        raised = {kind: each for kind, each in now.items() if each != limits[kind]}
        facts = {
            "used": {kind: amount for kind, amount in spent.items() if amount},
            "extended": {kind: each for kind, each in raised.items() if kind not in TIME_LIMITS},
            "memory": meter.allocated - allocated,
        }
        entry.update({name: fact for name, fact in facts.items() if fact}, **outcome)
        texts = [entry.get("text", ""), entry.get("json", ""), *entry.get("yields", ())]
        recorder.journal.add_call(entry, _ENTRY_SIZE + sum(map(sizes.of_text, texts)))

    try:
        answer = yield from perform(sandbox, call)
    except Fault as fault:
        finish(error=fault_entry(fault))
        raise
    except Refused as refusal:
        finish(guard=guard_entry(refusal))
        raise
    finally:
        recorder.call_entry = None
    if recorder.journal.is_lost or not recorder.journal.could_keep(_size_as_json(answer)):
        return answer
    if type(answer) is str:
        finish(text=answer)
    elif type(answer) is HostCall:
        finish(then=answer.operation, json=as_json_text(answer.arguments))
    else:
        finish(json=as_json_text(answer))
    return answer


def _size_as_json(answer: Value) -> int:
    """Of a reply's body or a redirected request's, which escapes can make six times as large."""
    parts = answer.arguments if type(answer) is HostCall else answer
    texts = parts.values() if type(parts) is dict else parts if type(parts) is tuple else ()
    return sum(
        len(json.dumps(chunk, ensure_ascii=False)) * sizes.width(text)
        for text in texts
        if type(text) is str
        for chunk in chunks(text)
    )


def _replayed(sandbox: Sandbox, recorder: Recorder, entry: Entry) -> Task[Value]:
    meter = sandbox.meter
    for kind, limit in entry.get("extended", {}).items():
        recorder.ceilings.follow(kind, limit)
    for kind, amount in entry.get("used", {}).items():
        meter.used[kind] += amount
    for text in entry.get("yields", ()):
        yield from sandbox.metered(partial(meter.count_output, text))
        yield from sandbox.emit(text)
    yield from sandbox.metered(partial(meter.charge, entry.get("memory", 0)))
    if "error" in entry:
        raise recorded_fault(entry["error"])
    if "guard" in entry:
        raise recorded_refusal(entry["guard"], recorder.ceilings)
    answer = entry["text"] if "text" in entry else _read_answer(sandbox, entry["json"])
    if entry.get("then") == "http.request" and _is_hop(answer):
        return HostCall(entry["then"], tuple(answer))
    if "then" in entry or not _could_answer(sandbox, entry["operation"], answer):
        operation = shorten(entry["operation"])
        raise RecordingError(f"The recording is damaged: `{operation}` never gives that answer.")
    return answer


def _read_answer(sandbox: Sandbox, text: str) -> Value:
    def read_integer(digits: str) -> int:
        number, frame = json_integer(int(digits)), sandbox.machine.frame
        if type(number) is WideInt:
            function = frame.routine.code.instructions[frame.pc][2]
            if Effect.HOST not in function.effects or function.result.is_primitive:
                raise RecordingError("The recording is damaged: an int does not fit in 64 bits.")
        return number

    return from_json_text(text, read_integer)


def _is_hop(arguments: Value) -> bool:
    match arguments:
        case [method, str(), dict() as headers, str() | None, *trail]:
            return method in METHODS and all(type(x) is str for x in (*headers.values(), *trail))
    return False


def _could_answer(sandbox: Sandbox, operation: str, answer: Value) -> bool:
    """The machine trusts the types of what it is given."""
    if operation == "http.request":
        return type(answer) is dict and all(type(answer.get(key)) is of for key, of in _REPLY)
    frame = sandbox.machine.frame
    wanted = frame.routine.code.instructions[frame.pc][2].result
    try:
        return mismatch(unmetered(), answer, wanted) is None
    except Fault:  # It is nested too deeply.
        return False


def replace_answer(entry: Entry, outcome: Entry) -> None:
    for key in ("text", "json"):
        entry.pop(key, None)
    entry.update(outcome)


def fault_entry(fault: Fault) -> Entry:
    return {
        "type": str(fault.type),
        "message": fault.message,
        "suggestion": fault.suggestion,
        "details": dict(fault.details),
    }


def recorded_fault(entry: Entry) -> Fault:
    return Fault(ErrorType(entry["type"]), entry["message"], entry["suggestion"], entry["details"])


def guard_entry(refusal: Refused) -> Entry:
    trip = refusal.trip
    return {"kind": trip.kind, "used": trip.used, "limit": trip.limit, "reason": refusal.reason}


def recorded_refusal(entry: Entry, ceilings: Ceilings) -> Refused:
    limit = ceilings.capped(entry["kind"], entry["limit"])  # The handler's grace starts from it.
    return Refused(Trip(entry["kind"], entry["used"], limit), entry["reason"])
