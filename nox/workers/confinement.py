"""What Linux lets a process give up for good, with no help from root.

All is prepared once, in the nursery, so that a new worker has only a few system calls to make.
"""

import os
import struct
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

_PR_SET_PDEATHSIG, _PR_SET_SECCOMP, _PR_SET_NO_NEW_PRIVS = 1, 22, 38
_SIGKILL, _SECCOMP_MODE_FILTER = 9, 2
_MOST_OPEN_FILES = 32

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_READ_FILE, _READ_FOLDER = 1 << 2, 1 << 3
_FILE_RIGHTS = {1: 13, 2: 14, 3: 15, 4: 15}  # How many there are in each version of Landlock.
_LATEST_FILE_RIGHTS, _TCP_RIGHTS, _SIGNALS_AND_SOCKETS = 16, 3, 3

# Each machine's audit number, and its place in the pairs below.
_MACHINES = {"x86_64": (0xC000003E, 0), "aarch64": (0xC00000B7, 1)}
_ALLOWED_CALLS = {
    "read": (0, 63),
    "write": (1, 64),
    "select": (23, None),
    "pselect6": (270, 72),
    "recvfrom": (45, 207),
    "sendto": (44, 206),
    "mmap": (9, 222),
    "munmap": (11, 215),
    "mremap": (25, 216),
    "mprotect": (10, 226),
    "madvise": (28, 233),
    "brk": (12, 214),
    "clock_gettime": (228, 113),
    "gettimeofday": (96, 169),
    "getrusage": (98, 165),
    "getrandom": (318, 278),
    "getpid": (39, 172),
    "gettid": (186, 178),
    "futex": (202, 98),
    "sched_yield": (24, 124),
    "rt_sigaction": (13, 134),
    "rt_sigprocmask": (14, 135),
    "rt_sigreturn": (15, 139),
    "sigaltstack": (131, 132),
    "restart_syscall": (219, 128),
    "exit": (60, 93),
    "exit_group": (231, 94),
    # For importing.
    "close": (3, 57),
    "lseek": (8, 62),
    "pread64": (17, 67),
    "getdents64": (217, 61),
    "stat": (4, None),
    "fstat": (5, 80),
    "newfstatat": (262, 79),
    "statx": (332, 291),
}
_CHANGING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
# Each is allowed unless this argument has one of these bits.
_CHECKED_CALLS = {
    "openat": ((257, 56), 2, _CHANGING),
    "open": ((2, None), 1, _CHANGING),
    "fcntl": ((72, 25), 1, 0xFFFFFFFC),  # Its higher commands can lock files and send signals.
}
_LOAD, _IF_EQUAL, _IF_ANY_BIT, _RETURN = 0x20, 0x15, 0x45, 0x06
_ALLOW, _REFUSE, _KILL = 0x7FFF0000, 0x00050001, 0x80000000


class Confinement:
    def __init__(self, readable: Iterable[str]) -> None:
        """A confined process can read only these files and folders."""
        self._libc: Any = None
        self.ruleset: int | None = None  # A descriptor, which must stay open until `apply`.
        if sys.platform == "linux":
            with suppress(ImportError, OSError):
                import ctypes

                self._libc = ctypes.CDLL(None)
                self.ruleset = self._landlock_ruleset(readable)

    def apply(self, parent: int | None = None) -> list[str]:
        """Confine this process, and name the means that the kernel has accepted.

        It is killed when `parent`, which must have only one thread, ends.
        """
        in_force = ["rlimits"] if _limit_resources() else []
        if self._libc is None:
            return in_force
        if parent is not None:
            self._call("prctl", _PR_SET_PDEATHSIG, _SIGKILL)
            if os.getppid() != parent:
                os._exit(1)
        self._call("prctl", _PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
        if self.ruleset is not None:
            if self._call("syscall", _RESTRICT_SELF, self.ruleset, 0) == 0:
                in_force.append("landlock")
            os.close(self.ruleset)
        if self._filter_system_calls():
            in_force.append("seccomp")
        return in_force

    def _landlock_ruleset(self, readable: Iterable[str]) -> int | None:
        version = self._call("syscall", _CREATE_RULESET, 0, 0, 1)
        if version < 1:
            return None
        handled = struct.pack(
            "=QQQ",
            (1 << _FILE_RIGHTS.get(version, _LATEST_FILE_RIGHTS)) - 1,
            _TCP_RIGHTS * (version >= 4),
            _SIGNALS_AND_SOCKETS * (version >= 6),
        )
        ruleset = self._call("syscall", _CREATE_RULESET, handled, len(handled), 0)
        for path in readable if ruleset >= 0 else ():
            with suppress(OSError):
                place = os.open(path, getattr(os, "O_PATH", 0))
                rights = _READ_FILE | _READ_FOLDER * os.path.isdir(path)
                self._call("syscall", _ADD_RULE, ruleset, 1, struct.pack("=Qi", rights, place), 0)
                os.close(place)
        return ruleset if ruleset >= 0 else None

    def _filter_system_calls(self) -> bool:
        import ctypes

        machine = _MACHINES.get(os.uname().machine)
        if machine is None or sys.maxsize < 2**32:
            return False
        code = _filter(*machine)
        held = ctypes.create_string_buffer(code)
        program = struct.pack("HP", len(code) // 8, ctypes.addressof(held))
        return self._call("prctl", _PR_SET_SECCOMP, _SECCOMP_MODE_FILTER, program, 0, 0) == 0

    def _call(self, function: str, *arguments: int | bytes) -> int:
        import ctypes

        wide = (ctypes.c_long(each) if isinstance(each, int) else each for each in arguments)
        return int(getattr(self._libc, function)(*wide))


def _filter(audit_number: int, column: int) -> bytes:
    """A BPF program. A call that it does not list fails with EPERM."""
    code = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, audit_number), (_RETURN, 0, 0, _KILL)]
    code.append((_LOAD, 0, 0, 0))
    for numbers in _ALLOWED_CALLS.values():
        if (number := numbers[column]) is not None:
            code += [(_IF_EQUAL, 0, 1, number), (_RETURN, 0, 0, _ALLOW)]
    for numbers, position, bits in _CHECKED_CALLS.values():
        if (number := numbers[column]) is not None:
            code += [(_IF_EQUAL, 0, 4, number), (_LOAD, 0, 0, 16 + 8 * position)]
            code += [(_IF_ANY_BIT, 1, 0, bits), (_RETURN, 0, 0, _ALLOW), (_RETURN, 0, 0, _REFUSE)]
    code.append((_RETURN, 0, 0, _REFUSE))
    return b"".join(struct.pack("=HBBI", *instruction) for instruction in code)


def _limit_resources() -> bool:
    """Whether memory can be limited too, which the nursery does from outside for each run."""
    try:
        import resource

        for kind in (resource.RLIMIT_CORE, resource.RLIMIT_FSIZE, resource.RLIMIT_NPROC):
            resource.setrlimit(kind, (0, 0))
        most = min(_MOST_OPEN_FILES, resource.getrlimit(resource.RLIMIT_NOFILE)[0])
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    except (ImportError, OSError, ValueError):
        return False
    return hasattr(resource, "prlimit")
