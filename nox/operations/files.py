"""`File`: asks for each operation, meters it, and turns its failures into `FileError`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from nox.library.errors import ErrorType, Fault, quoted
from nox.library.types import Value
from nox.library.values import sizes
from nox.operations import disk
from nox.operations.budget import Budget
from nox.operations.jobs import Job, once
from nox.operations.payloads import Payload, Unencodable, measured
from nox.operations.text import NotText, incoming
from nox.permissions import requests
from nox.permissions.approval import Approval
from nox.permissions.constraints import Objection, resolved_for
from nox.permissions.gate import Gate
from nox.permissions.paths import Unresolved, cause_of
from nox.permissions.requests import FileRequest
from nox.tasks import Task

_LONGEST_PATH = 4096
_METADATA_SIZE = sizes.OBJECT + 4 * sizes.ENTRY + 2 * (sizes.STRING + 24)


def _read(gate: Gate, budget: Budget, path: str, encoding: str = "") -> Task[str]:
    with _failing_as("read", path):
        approval = yield from _approve(gate, budget, requests.FileRead, path)
        text, total = incoming(budget, encoding), 0
        surely_allowed = approval.least("max_bytes")
        with Job(budget, lambda _: disk.read(approval.request.path, surely_allowed)) as job:
            while piece := (yield from job.next_item()):
                size, chunk = piece
                total += len(chunk)
                if max(size, total) > surely_allowed:
                    _check_size(approval, size)
                    _check_size(approval, total)  # It may be growing, or have no size on record.
                if chunk:
                    yield from budget.count("max_file_read", len(chunk))
                    yield from text.add(chunk)
        return (yield from text.finish())


def _store(
    kind: type[FileRequest],
    store: Callable[[Job, str, Payload], None],
    gate: Gate,
    budget: Budget,
    path: str,
    text: str,
    encoding: str = "",
) -> Task[None]:
    with _failing_as(kind.verb, path):
        approval = yield from _approve(gate, budget, kind, path)
        payload = yield from measured(budget, text, encoding)
        _check_size(approval, payload.size)
        yield from budget.count("max_file_write", payload.size)
        yield from once(budget, lambda job: store(job, approval.request.path, payload))


def _simple(
    kind: type[FileRequest],
    action: str,
    work: Callable[[str], Value],
    gate: Gate,
    budget: Budget,
    path: str,
) -> Task[Value]:
    with _failing_as(action, path):
        approval = yield from _approve(gate, budget, kind, path)
        if work is disk.metadata:
            yield from budget.charge(_METADATA_SIZE)
        return (yield from once(budget, lambda _: work(approval.request.path)))


def _exists(gate: Gate, budget: Budget, path: str) -> Task[bool]:
    with _failing_as("look for", path), suppress(Unresolved):
        approval = yield from _approve(gate, budget, requests.FileMetadata, path)
        return bool((yield from once(budget, lambda _: disk.exists(approval.request.path))))
    return False


def _list(gate: Gate, budget: Budget, path: str) -> Task[list[str]]:
    with _failing_as("list", path):
        approval = yield from _approve(gate, budget, requests.FileList, path)
        names: list[str] = []
        size = sizes.ARRAY
        with Job(budget, lambda _: disk.names(approval.request.path)) as job:
            while batch := (yield from job.next_item()):
                names += batch
                size += sum(map(sizes.of_text, batch)) + sizes.ELEMENT * len(batch)
                yield from budget.check_collection(len(names), sizes.BARE_ELEMENT)
                yield from budget.make_room(size)
        yield from budget.charge(size)
        return sorted(names)


def _approve(
    gate: Gate, budget: Budget, kind: type[FileRequest], path: str
) -> Task[Approval[FileRequest]]:
    if not 0 < len(path) <= _LONGEST_PATH or "\0" in path:
        raise ValueError(path)
    try:
        # Even resolving a path can block, on a network file system.
        resolved = yield from once(budget, lambda _: resolved_for(kind, path))
    except Unresolved as ring:
        # That there is a ring of links is told only to a script that may look there.
        yield from gate.approve(kind(ring.reached, location=gate.locate()), path)
        raise
    return (yield from gate.approve(kind(resolved, location=gate.locate()), path))


def _check_size(approval: Approval[FileRequest], size: int) -> None:
    if (most := approval.exceeded("max_bytes", size)) is not None:
        raise approval.refusal(
            Objection("max_bytes", f"it is larger than the {most} bytes allowed")
        )


@contextmanager
def _failing_as(action: str, path: str) -> Iterator[None]:
    try:
        yield
    except NotText as problem:
        advice = f'Name its encoding, as in `File.read(path, "{problem.encoding_to_try}")`.'
        raise Fault(ErrorType.FILE, f"Cannot read {quoted(path)}: it {problem}. {advice}") from None
    except Unencodable as problem:
        message = f"Cannot {action} {quoted(path)}: the text {problem}."
        raise Fault(ErrorType.FILE, message) from None
    except disk.OtherEncoding as encoding:
        message = f"Cannot append to {quoted(path)}: it is in {encoding}, and Nox writes UTF-8."
        advice = "Convert it first, with `File.write(path, File.read(path))`."
        raise Fault(ErrorType.FILE, message, advice) from None
    except (OSError, ValueError, OverflowError) as problem:
        message = f"Cannot {action} {quoted(path)}: {cause_of(problem)}."
        raise Fault(ErrorType.FILE, message) from None


OPERATIONS: dict[str, Callable[..., Task[Value]]] = {
    "file.read": _read,
    "file.write": partial(_store, requests.FileWrite, disk.write),
    "file.append": partial(_store, requests.FileAppend, disk.append),
    "file.delete": partial(_simple, requests.FileDelete, "delete", disk.delete),
    "file.exists": _exists,
    "file.metadata": partial(_simple, requests.FileMetadata, "look at", disk.metadata),
    "file.create_dir": partial(_simple, requests.FileCreateDirectory, "create", disk.create_folder),
    "file.list": _list,
}
