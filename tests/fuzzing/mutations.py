"""Real programs, damaged in the ways that typing and pasting damage them."""

import re
from functools import cache
from pathlib import Path

from tests.support.cases import read_cases

ROOT = Path(__file__).parents[2]
PIECES = [
    *"(){}[]`\"';,.?:=+-*/<>!&|@#\\$\n\r\t\0",
    *["${", "/*", "//", "...", "++", "=>", "[]", "😀", "é", "\ufeff", "“", "1e", "0x", "9" * 30],
    *[f" {word} " for word in ("type", "main", "as", "import", "catch", "else", "int", "null")],
    *[f" {word} " for word in ("let", "function", "def", "new", "void", "json", "return", "in")],
]


@cache
def originals():
    cases = [case.files["main.nox"] for case in read_cases(ROOT / "tests" / "conformance")]
    samples = [path.read_text() for path in sorted((ROOT / "samples").rglob("*.nox"))]
    return [text for text in cases + samples * 5 if len(text) < 3_000]


def mutated(random, text):
    parts = re.findall(r"\w+|\s+|.", text, re.DOTALL) or [""]
    for _ in range(random.choice([1, 1, 2, 5])):
        at, other = random.randrange(len(parts)), random.choice(parts)
        choices = ["", other, random.choice(PIECES), parts[at] + random.choice(PIECES)]
        parts[at] = random.choice(choices)
    return "".join(parts[: random.randrange(len(parts))] if random.random() < 0.15 else parts)
