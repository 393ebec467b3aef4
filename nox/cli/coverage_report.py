"""The lines that tests have reached, added up over all of them."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from nox.engine.costs import FileCoverage
from nox.permissions.paths import display_path
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible


class CoverageReport:
    def __init__(self) -> None:
        self._counts: dict[str, Counter[int]] = {}  # By real path, however it was named.

    def add(self, files: Iterable[FileCoverage]) -> None:
        for file in files:
            if file.start.source.text:  # Or a worker has named what it was never given.
                counts = self._counts.setdefault(os.path.realpath(file.start.file), Counter())
                counts.update(dict(zip(file.lines, file.counts, strict=False)))

    def to_text(self) -> str:
        rows = [(visible(name), [*lines.values()], _missed(lines)) for name, lines in self._files()]
        rows.append(("total", [count for _, counts, _ in rows for count in counts], ""))
        width = max(len(name) for name, _, _ in rows)
        table = [f"{'file':<{width}}   lines  reached   share  missed"]
        for name, counts, missed in rows:
            reached = sum(map(bool, counts))
            # Rounded down, so that 100% means every line.
            share = (1000 * reached // len(counts) if counts else 1000) / 10
            row = f"{name:<{width}}  {len(counts):>6}  {reached:>7}  {share:>5}%  {missed}"
            table.append(row.rstrip())
        return "\n".join(table) + "\n"

    def to_json(self) -> list[dict[str, object]]:
        return [
            {"file": name, "lines": {str(line): count for line, count in lines.items()}}
            for name, lines in self._files()
        ]

    def to_lcov(self) -> str:
        records = []
        for name, lines in self._files():
            records += ["TN:", f"SF:{visible(name)}"]  # The format cannot hold a line end.
            records += [f"DA:{line},{count}" for line, count in lines.items()]
            records += [f"LF:{len(lines)}", f"LH:{sum(map(bool, lines.values()))}", "end_of_record"]
        return "".join(f"{each}\n" for each in records)

    def _files(self) -> Iterator[tuple[str, dict[int, int]]]:
        for path, counts in sorted(self._counts.items()):
            yield display_path(path), dict(sorted(counts.items()))


def _missed(lines: dict[int, int]) -> str:
    """A range passes over lines that hold no code."""
    runs = (list(run) for count, run in groupby(lines, lambda at: bool(lines[at])) if not count)
    return shorten(", ".join(f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs), 400)
