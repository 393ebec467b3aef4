"""Pins the code emitted for a few small programs, and writes the page about opcodes."""

from pathlib import Path

import pytest

from nox.bytecode.opcodes import DIRECT_CONSTANTS, MOST_REGISTERS, OPCODES, Kind
from tests.support.processes import ROOT
from tests.support.snapshots import assert_matches

PROGRAMS = sorted(Path(__file__).with_name("listings").glob("*.nox"))


@pytest.fixture
def listing(cli, write):
    return lambda source: cli("compile", "--stdout", write("main.nox", source)).out


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_snapshot_of_a_listing(path, listing):
    assert_matches(path.with_suffix(".txt"), listing(path.read_text(encoding="utf-8")))


def test_a_listing_shows_hostile_text_harmlessly(listing):
    text = listing(f'main() {{ return "\x1b[2J\u202e{"a" * 10_000}"; }}')

    assert text.replace("\n", "").isprintable()
    assert len(text) < 500


EXAMPLE = """\
main(int most) {
    int total = 0;
    for (int i = 1; i <= most; i++) { total += i; }
    return `Sum: ${total}`;
}
"""
PAGE = """\
# Opcodes

<!-- Generated from nox/bytecode/opcodes.py by `make snapshots`. -->

A program is compiled for a register machine. `nox compile` writes that code as text, and
`nox run -d` prints it. The text is for reading: Nox runs only source, and the instruction set may
change in any version.

```nox
{example}```

```text
{listing}```

| In a listing | Means |
|---|---|
| `p0` | A register of the primitive bank: an int, a double or a boolean |
| `r0` | A register of the reference bank: a string, a container, json or null |
| `g0` | A global |
| `p1(total)` | A register, while it holds that variable |
| `1`, `"a"` | A constant. A function's first {direct} are operands as they are; others need `LDC` |
| `_` | A result that is not kept |
| `-> 0004` | An instruction to go to |
| `catch …` | A row of the exception table, which is read only when an error is raised |

A function has at most {most:,} registers. Each instruction counts as one towards
[`max_instructions`](limits.md). A verifier checks all code against the table below before it runs.

## Instructions

A, B, C, D and E are the operands, in order.

| Opcode | Operands | Meaning |
|---|---|---|
{opcodes}
## Kinds of operand

| Kind | May be |
|---|---|
{kinds}"""


def test_snapshot_of_the_reference_page(listing):
    def name(kind):
        return kind.name.lower().replace("_", " ")

    opcodes = (
        f"| `{each.name}` | {', '.join(map(name, each.kinds))} | `{each.meaning}` |\n"
        for each in OPCODES.values()
    )
    page = PAGE.format(
        example=EXAMPLE,
        listing=listing(EXAMPLE),
        direct=DIRECT_CONSTANTS,
        most=MOST_REGISTERS,
        opcodes="".join(opcodes).replace("B | C", r"B \| C"),
        kinds="".join(f"| {name(kind)} | {kind.value} |\n" for kind in Kind),
    )

    assert_matches(ROOT / "docs/opcodes.md", page)
