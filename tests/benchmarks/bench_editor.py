"""The time from an edit to its diagnostics, through the real server on stdio, pause included.

It is set against CPython's `compile` of a Python file with the same functions and as many lines.
"""

import asyncio
import tempfile
import time
from pathlib import Path

from tests.benchmarks.bench_startup import source_of
from tests.benchmarks.measuring import Figure, seconds
from tests.support.editing import Editor

PYTHON = """\
def step{n}(values: list[int], label: str) -> int:
    total = {n}
    for value in values:
        if value % 3 == 0 and len(label) > 2:
            total += value * 2


    print(f"{{label}}: {{total}}")
    return total

"""


def figures():
    with tempfile.TemporaryDirectory() as folder:
        yield from asyncio.run(_figures(Path(folder)))


async def _figures(folder):
    python = "".join(PYTHON.format(n=n) for n in range(200))
    async with Editor.started(folder) as editor:
        rounds = [
            (
                seconds(lambda: compile(python, "", "exec")),
                await _edit(editor, 2_000),
                await _edit(editor, 20_000),
            )
            for _ in range(5)
        ]
        plain, short, long = map(min, zip(*rounds, strict=True))
        text = source_of(2_000)
        for number in range(20):
            editor.type(f"{text}int last = name{number};")
        await editor.diagnostics()
        counted = 1 + len(editor.published)
    return [
        Figure(
            "An edit of 2,000 lines to its diagnostics, over `compile`", short / plain, at_most=12
        ),
        Figure("That time a line, at 20,000 lines over 2,000", long / short / 10, at_most=1.5),
        Figure("Analyses for a burst of 20 edits", counted, unit="", at_most=1),
    ]


async def _edit(editor, lines):
    text = f"{source_of(lines)}int last = name{editor.version};"
    started = time.perf_counter()
    editor.type(text)
    assert await editor.diagnostics()
    return time.perf_counter() - started
