r"""Reads `.cases` files: small programs whose comments say what must happen.

A case starts at a line `=== name`. `--- path` starts another file beside its `main.nox`, and
`--- path -> target` makes a symbolic link.

    //> text      the next yield (none are expected unless listed; `//> ...` allows any)
    //= text      the result
    //! Type      the error; after code, also the line that it is reported on
    //~ text      a part of the error's message or suggestion
    //^ Type      the guard that tripped and was handled
    //? ok        only check the program, expecting `ok`, `warning` or `error`
    //$ flags     more words for the command line
"""

import re
import shlex
from collections import defaultdict
from dataclasses import dataclass

_MARK = re.compile(r"//([>=!~^?$])(?: (.*))?$")


@dataclass
class Case:
    name: str
    files: dict
    marks: dict
    error_line: int | None

    @property
    def flags(self):
        return shlex.split(" ".join(self.marks["$"]))

    def single(self, sign):
        return next(iter(self.marks[sign]), None)

    def lay_out(self, folder):
        for heading, text in self.files.items():
            name, is_link, target = heading.partition(" -> ")
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if is_link:
                path.symlink_to(target)
            else:
                path.write_text(text.rstrip("\n") + "\n", encoding="utf-8")


def read_cases(folder):
    for path in sorted(folder.rglob("*.cases")):
        group = path.relative_to(folder).with_suffix("").as_posix()
        for name, body in _sections("===", path.read_text(encoding="utf-8"))[1:]:
            yield read_case(f"{group}: {name}", body)


def _sections(divider, text, first_heading=""):
    pieces = [first_heading, *re.split(rf"(?m)^{divider} (.*)\n", text)]
    return list(zip(pieces[::2], pieces[1::2], strict=True))


def read_case(name, body):
    case = Case(name, dict(_sections("---", body, "main.nox")), defaultdict(list), None)
    for number, line in enumerate(case.files["main.nox"].split("\n"), 1):
        if mark := _MARK.search(line):
            case.marks[mark[1]].append(mark[2] or "")
            if mark[1] == "!" and line[: mark.start()].strip():
                case.error_line = number
    return case
