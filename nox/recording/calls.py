"""One host call as a journal's entry: what came of it, and what it drew on the meter."""

import json
from collections.abc import Callable, Iterator

from nox.engine.execution import Execution, Refused
from nox.engine.json_text import as_json_text, from_json_text
from nox.library.errors import ErrorType, Fault
from nox.library.registry import PARALLEL, HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import chunks
from nox.library.values.numbers import WideInt, json_integer
from nox.operations.budget import Budget
from nox.operations.dispatch import is_well_formed
from nox.operations.overlap import Part
from nox.recording.ceilings import Ceilings
from nox.recording.journal import Entry, Journal, RecordingError, digest
from nox.syntax.diagnostics import shorten
from nox.tasks import Halt, Task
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
    said = journal.yields, journal.digest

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
        journal.add_call(entry, size_of(entry))

    try:
        answer = yield from performance
    except Fault as fault:
        finish(error=fault_entry(fault))
        raise
    except Refused as refusal:
        finish(guard=guard_entry(refusal))
        raise
    except Halt:  # It is deferred, and so will be made again from its start, and say all again.
        journal.yields, journal.digest = said
        raise
    is_round = entry["operation"] == PARALLEL
    outcomes = [part.outcome for part in answer] if is_round else [answer]
    if not journal.is_lost and journal.could_keep(sum(map(_size_as_json, outcomes))):
        finish(**{"parts": list(map(_part_entry, answer))} if is_round else _outcome_entry(answer))
    return answer


def size_of(entry: Entry) -> int:
    texts = [entry.get("text", ""), entry.get("json", ""), *entry.get("yields", ())]
    parts = map(size_of, entry.get("parts", ()))
    return _ENTRY_SIZE + sum(map(sizes.of_text, texts)) + sum(parts)


def _outcome_entry(outcome: Value) -> Entry:
    if type(outcome) is str:
        return {"text": outcome}
    if type(outcome) is HostCall:
        return {"then": outcome.operation, "json": as_json_text(outcome.arguments)}
    if isinstance(outcome, Fault):
        return {"error": fault_entry(outcome)}
    return {"json": as_json_text(outcome)}


def _part_entry(part: Part) -> Entry:
    facts = {"position": part.position, **part.asked, "memory": part.memory}
    return facts | _outcome_entry(part.outcome)


def single_calls(entries: list[Entry]) -> Iterator[Entry]:
    """With each round of a `mapParallel` taken apart. Its first call stands for its totals."""
    for entry in entries:
        shared = {key: entry[key] for key in ("decisions", "yields", "used") if key in entry}
        for part in entry.get("parts", [entry]):
            yield shared | part
            shared = {}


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
    if call.operation == PARALLEL and "parts" in entry:
        return entry["parts"]  # Its memory is charged as each is taken up.
    yield from budget.charge(entry.get("memory", 0))
    if "error" in entry:
        raise recorded_fault(entry["error"])
    if "guard" in entry:
        raise recorded_refusal(entry["guard"], ceilings)
    return (yield from recorded_answer(call, entry, budget))


def recorded_answer(call: HostCall, entry: Entry, budget: Budget) -> Task[Value]:
    """Raises `RecordingError` unless it is one that the call could have."""
    if call.operation == PARALLEL or "parts" in entry:
        raise _never_given(entry)
    answer = entry["text"] if "text" in entry else _read_answer(call, entry["json"])
    if entry.get("then") == call.operation and call.operation in REQUESTS and type(answer) is list:
        if is_well_formed(hop := HostCall(call.operation, tuple(answer))):
            return hop
    elif "then" not in entry and (yield from _could_answer(call, answer, budget)):
        return answer
    raise _never_given(entry)


def _never_given(entry: Entry) -> RecordingError:
    operation = shorten(entry["operation"])
    return RecordingError(f"The recording is damaged: `{operation}` never gives that answer.")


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
    for key in ("text", "json", "parts"):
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
