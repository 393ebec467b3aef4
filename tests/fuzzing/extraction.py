"""A program does the same after whatever the language server agrees to extract from it."""

from contextlib import suppress
from random import Random

import nox
from nox.syntax import tree
from nox.syntax.source import Span
from nox.syntax.walking import declarations, walk
from nox_lsp.features.extraction import extract_function, extract_variable
from nox_lsp.features.writing import Refused, applied
from nox_lsp.workspace import Workspace
from tests.fuzzing.programs import PRELUDE, generate

RUNTIME = nox.Runtime(seed=1)
LIMITS = nox.Limits(max_instructions=20_000, max_time=0)
EXTRACTIONS = 30


def source(seed):
    return generate(seed, 2 + seed % 4)


def trial(seed):
    """Each extraction is made on the result of the one before."""
    random, workspace, text = Random(seed), Workspace(), source(seed)
    before, made = behaviour(text), 0
    if before is None:
        return "too long a run"
    for _ in range(EXTRACTIONS):
        workspace.update("untitled:a", text)
        document = workspace.checked(workspace.key("untitled:a"))
        with suppress(Refused):
            extract, span = chosen(random, document.file)
            text, old = applied(text, extract(workspace, document, span)), text
            made += 1
            assert behaviour(text) in (before, None), f"{old[slice(*span)]}\nof\n{old}\n{text}"
    return "some extractions" if made else "only refusals"


def chosen(random, file):
    nodes = [each for each in walk(*declarations(file)) if each.start > len(PRELUDE)]
    if random.random() < 0.3:
        block = random.choice([n for n in nodes if isinstance(n, tree.Block) and n.statements])
        first, last = sorted(random.choices(block.statements, k=2), key=lambda node: node.start)
        return extract_function, Span(first.start, last.end)
    node = random.choice([each for each in nodes if isinstance(each, tree.Expression)])
    return random.choice([extract_variable] * 3 + [extract_function]), Span(node.start, node.end)


def behaviour(text):
    """None if a guard stopped it, since an extraction costs instructions."""
    result = RUNTIME.run(text, limits=LIMITS)
    error = result.error
    if result.tripped or (error and error.details.get("limit")):
        return None
    return result.yields, result.value, error and (error.type, error.message)
