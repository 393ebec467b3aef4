"""One host call as a journal's entry: what came of it, and what it drew on the meter."""

import json
from collections.abc import Callable

from nox.engine.execution import Execution, Refused
from nox.engine.json_text import as_json_text, from_json_text
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import chunks
from nox.library.values.numbers import WideInt, json_integer
from nox.operations.budget import Budget
from nox.operations.dispatch import is_well_formed
from nox.recording.ceilings import Ceilings
from nox.recording.journal import Entry, Journal, RecordingError, digest
from nox.syntax.diagnostics import shorten
from nox.tasks import Task
from nox.vm.events import Interrupted, Trip

# Totals that a call adds to. Its memory and its output are charged again when it is replayed.
TOTALS = ("max_instructions", "max_file_read", "max_file_write", "max_network")
TIME_LIMITS = ("max_time", "max_cpu_time")
REQUESTS = ("http.request", "http.request_with")
SEARCH = "regex.search"
_ENTRY_SIZE = 1_000
_REPLY = (("status", int), ("body", str))


def described(call: HostCall) -> Entry:
    """`asked` is a checksum of what `about` leaves out or cuts short, if anything."""
    about = [shorten(each) for each in call.arguments[:2] if type(each) is str]
    entry: Entry = {"operation": call.operation, "about": about}
    for position, each in enumerate(call.arguments if call.operation != SEARCH else ()):
        if position > 1 or each not in about:
            is_headers = position == 2 and call.operation in REQUESTS
            value = sorted(each.items()) if is_headers else each
            text = value if type(value) is str else as_json_text(value)
            entry["asked"] = digest(text, digest(type(each).__name__, entry.get("asked", 0)))
    return entry


def recorded(
    performance: Task[Value], entry: Entry, journal: Journal, budget: Budget, ceilings: Ceilings
) -> Task[Value]:
    """Make the call, and add its entry to the journal."""
    meter = budget.meter
    used, limits, allocated = meter.used.copy(), ceilings.recorded(), meter.allocated

    def finish(**outcome: object) -> None:
        spent = {kind: meter.used[kind] - used[kind] for kind in TOTALS}
        now = ceilings.recorded()
        raised = {kind: each for kind, each in now.items() if each != limits[kind]}
        facts = {
            "used": {kind: amount for kind, amount in spent.items() if amount},
            "extended": {kind: each for kind, each in raised.items() if kind not in TIME_LIMITS},
            "memory": meter.allocated - allocated,
        }
        entry.update({name: fact for name, fact in facts.items() if fact}, **outcome)
        texts = [entry.get("text", ""), entry.get("json", ""), *entry.get("yields", ())]
        journal.add_call(entry, _ENTRY_SIZE + sum(map(sizes.of_text, texts)))

    try:
        answer = yield from performance
    except Fault as fault:
        finish(error=fault_entry(fault))
        raise
    except Refused as refusal:
        finish(guard=guard_entry(refusal))
        raise
    if journal.is_lost or not journal.could_keep(_size_as_json(answer)):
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


def replayed(
    call: HostCall,
    entry: Entry,
    budget: Budget,
    ceilings: Ceilings,
    emit: Callable[[str], Task[None]],
) -> Task[Value]:
    """Draw what the call drew, and give what it gave."""
    for kind, limit in entry.get("extended", {}).items():
        ceilings.follow(kind, limit)
    for kind, amount in entry.get("used", {}).items():
        if kind == "max_instructions":
            yield from budget.ask(Execution.count_instructions, amount, False)
        else:
            budget.meter.used[kind] += amount
    for text in entry.get("yields", ()):
        yield from budget.ask(Execution.count_output, text)
        yield from emit(text)
    yield from budget.charge(entry.get("memory", 0))
    if "error" in entry:
        raise recorded_fault(entry["error"])
    if "guard" in entry:
        raise recorded_refusal(entry["guard"], ceilings)
    answer = entry["text"] if "text" in entry else _read_answer(call, entry["json"])
    if entry.get("then") == call.operation and call.operation in REQUESTS and type(answer) is list:
        if is_well_formed(hop := HostCall(call.operation, tuple(answer))):
            return hop
    elif "then" not in entry and (yield from _could_answer(call, answer, budget)):
        return answer
    operation = shorten(entry["operation"])
    raise RecordingError(f"The recording is damaged: `{operation}` never gives that answer.")


def _read_answer(call: HostCall, text: str) -> Value:
    def read_integer(digits: str) -> int:
        number = json_integer(int(digits))
        if type(number) is WideInt and call.plugin is None:
            raise RecordingError("The recording is damaged: an int does not fit in 64 bits.")
        return number

    return from_json_text(text, read_integer)


def _could_answer(call: HostCall, answer: Value, budget: Budget) -> Task[bool]:
    if call.operation in REQUESTS:
        return type(answer) is dict and all(type(answer.get(key)) is of for key, of in _REPLY)
    return (yield from budget.ask(Execution.could_answer, answer))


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
    kind = Interrupted if "worker" in entry["details"] else Fault
    return kind(ErrorType(entry["type"]), entry["message"], entry["suggestion"], entry["details"])


def guard_entry(refusal: Refused) -> Entry:
    trip = refusal.trip
    return {"kind": trip.kind, "used": trip.used, "limit": trip.limit, "reason": refusal.reason}


def recorded_refusal(entry: Entry, ceilings: Ceilings) -> Refused:
    limit = ceilings.capped(entry["kind"], entry["limit"])  # The handler's grace starts from it.
    return Refused(Trip(entry["kind"], entry["used"], limit), entry["reason"])
