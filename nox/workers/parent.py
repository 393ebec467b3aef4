"""The nursery's own process, which forks each worker and ends it. It never reads a script."""

import _socket
import gc
import os
import select
import sys
from _frozen_importlib import ModuleSpec
from _frozen_importlib_external import PathFinder
from collections.abc import Iterable
from contextlib import suppress
from typing import NoReturn

from nox.library import STANDARD_LIBRARY, THIRD_PARTY
from nox.vm.steps import FAMILIES
from nox.workers import service
from nox.workers.confinement import Confinement
from nox.workers.nursery import ANSWER, AUTOPSY, FORK, LIMIT, ORDER, QUIT, Socket

_SYSTEM_LIBRARIES = ("/lib", "/lib64", "/usr/lib", "/usr/lib64", "/etc/ld.so.cache")
_ALWAYS_NEEDED = ("analysis.declarations", "syntax.parser", "bytecode.generator", "vm.steps.calls")
_WORTH_SHARING = (
    *(f"nox.vm.steps.{family}" for family in FAMILIES),
    *("nox.jit.machine", "nox.jit.compiler", "nox.jit.runner", "nox.vm.tidying", "re2"),
)
_LOOK_FOR_HOST = 0.5  # Seconds. A fork of the host may be keeping its socket open.
_SIGKILL = 9


def main() -> NoReturn:
    role, *host_folders = sys.argv[1:]
    del sys.argv[1:]
    for module in _ALWAYS_NEEDED:
        __import__(f"nox.{module}")
    readable = _settle_imports(host_folders)
    os.environ.clear()
    gc.freeze()
    gc.enable()  # It was off only while the engine was imported.
    os.chdir(os.path.abspath(os.sep))
    if role == "nursery":
        _close_inherited_files()
        _Parent(Socket(fileno=0), Confinement(readable)).serve()
    elif sys.platform == "win32":
        import socket

        service.serve(socket.fromshare(sys.stdin.buffer.read()), [])
    else:
        socket, means = Socket(fileno=0), Confinement(readable).apply()
        service.serve(socket, [each for each in means if each != "rlimits"])
    os._exit(0)


class _KnownPackages:
    """Finds the engine's libraries without listing their folders, which a worker may not read."""

    def __init__(self, specs: dict[str, ModuleSpec]) -> None:
        self._specs = specs

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return self._specs.get(name)


def _settle_imports(host_folders: list[str]) -> list[str]:
    """Leave only Python's own library on the path. Gives all that a worker needs to read."""
    specs = {name: spec for name in THIRD_PARTY if (spec := PathFinder.find_spec(name))}
    del sys.path[-len(host_folders) :]
    sys.meta_path.append(_KnownPackages(specs))
    readable = [*sys.path, *sys.modules["nox"].__path__, os.path.join(sys.base_prefix, "lib")]
    for spec in specs.values():
        readable += spec.submodule_search_locations or [spec.origin or ""]
    return [*readable, *_SYSTEM_LIBRARIES]


def _close_inherited_files() -> None:
    try:
        descriptors: Iterable[int] = map(int, os.listdir("/dev/fd"))
    except OSError:
        descriptors = range(min(os.sysconf("SC_OPEN_MAX"), 1 << 16))
    for descriptor in descriptors:
        if descriptor > 2:
            with suppress(OSError):
                os.close(descriptor)


class _Parent:
    def __init__(self, control: Socket, confinement: Confinement) -> None:
        self._control = control
        self._confinement = confinement
        self._host = os.getppid()
        self._workers: dict[int, tuple[int, int]] = {}  # Each one's ID, and its size at birth.
        self._dying: set[int] = set()

    def serve(self) -> None:
        with suppress(OSError):
            while os.getppid() == self._host:
                wait = 0.01 if self._dying else _LOOK_FOR_HOST
                if select.select([self._control], [], [], wait)[0] and not self._obey():
                    break
                self._dying = {pid for pid in self._dying if not os.waitpid(pid, os.WNOHANG)[0]}
        for number in list(self._workers):
            self._kill(number)
        for pid in self._dying:
            os.waitpid(pid, 0)

    def _obey(self) -> bool:
        order, handed, *_ = self._control.recvmsg(ORDER.size, _socket.CMSG_SPACE(4))
        kind, number, amount = ORDER.unpack(order) if order else (QUIT, 0, 0)
        if kind == FORK:
            for _, _, descriptor in handed:
                self._fork(number, amount, Socket(fileno=int.from_bytes(descriptor, sys.byteorder)))
        elif kind == LIMIT:
            if number in self._workers:
                _limit_memory(*self._workers[number], amount)
            self._control.sendall(ANSWER.pack(0))
        elif kind == AUTOPSY:
            status = 0
            if pid := self._kill(number):
                self._dying.remove(pid)
                status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
            self._control.sendall(ANSWER.pack(status))
        else:
            self._kill(number)
        return bool(kind != QUIT)

    def _fork(self, number: int, memory: int, socket: Socket) -> None:
        if number == 2:  # The first is wanted at once, and may be the only one.
            for module in _WORTH_SHARING:
                with suppress(ImportError):
                    __import__(module)
            for groups in (STANDARD_LIBRARY.namespaces, STANDARD_LIBRARY.receivers):
                dict(groups)  # Which imports them.
        gc.freeze()  # Or a worker's collector would touch, and so copy, every page.
        size, nursery = _address_space(), os.getpid()
        with suppress(OSError):  # The host then finds the socket closed.
            if pid := os.fork():
                self._workers[number] = pid, size
            else:
                self._become_worker(socket, nursery, size, memory)
        socket.close()

    def _become_worker(self, socket: Socket, nursery: int, size: int, memory: int) -> NoReturn:
        try:
            os.dup2(1, self._control.detach())
            _limit_memory(0, size, memory)
            service.serve(socket, self._confinement.apply(nursery))
        finally:
            os._exit(1)

    def _kill(self, number: int) -> int:
        pid, _ = self._workers.pop(number, (0, 0))
        if pid:
            os.kill(pid, _SIGKILL)
            self._dying.add(pid)
        return pid


def _address_space() -> int:
    """0 where it is not known."""
    with suppress(OSError), open("/proc/self/statm", "rb") as file:
        return int(file.read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def _limit_memory(pid: int, size: int, growth: int) -> None:
    """Only the soft limit, which can be raised again. Seccomp keeps a worker from doing that."""
    import resource

    if hasattr(resource, "prlimit"):
        with suppress(ProcessLookupError):
            usual, hard = resource.getrlimit(resource.RLIMIT_AS)
            soft = size + growth if growth else usual
            is_too_high = usual != resource.RLIM_INFINITY and soft > usual
            resource.prlimit(pid, resource.RLIMIT_AS, (usual if is_too_high else soft, hard))
