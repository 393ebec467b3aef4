"""One trial for each seed. It raises if Nox does, and else says how the program ended."""

import json
from random import Random

import nox
from nox.syntax.formatter import Unformattable, formatted
from nox.syntax.source import Source
from tests.fuzzing import (
    costs,
    damage,
    debugging,
    edits,
    effects,
    extraction,
    forgery,
    mutations,
    parallel,
    paths,
    replies,
    rules,
    schemas,
    shortcuts,
    stored,
    writes,
)
from tests.fuzzing.programs import generate
from tests.support.tiers import agreed, compiled, interpreted

ROOMY = {"max_instructions": 5_000, "max_allocated": 4 << 20, "max_time": 0}
TIGHT = {
    "max_instructions": (1, 3_000),
    "max_statements": (1, 300),
    "max_loop_iterations": (1, 60),
    "max_host_calls": (1, 3),
    "max_output": (1, 500),
    "max_depth": (1, 6),
    "max_registers": (1, 120),
    "max_object_size": (1, 600),
    "max_collection_size": (1, 8),
    "max_memory": (1, 20_000),
    "max_allocated": (1, 40_000),
}


def generated_source(seed):
    return generate(seed, 2 + seed % 12)


def native(seed):
    """As `generated`, without the compiled tier."""
    return generated(seed, interpreted)


def generated(seed, agreed=agreed):
    """It compiles, and every tier ends it alike under tight limits, refused and extended."""
    random, program = Random(seed), compiled(generated_source(seed))
    chosen = random.sample(sorted(TIGHT), random.randint(1, 3))
    limits = ROOMY | {name: random.randint(*TIGHT[name]) for name in chosen}

    def extend(request):
        is_within = request.used < ROOMY.get(request.kind, 100_000)
        return nox.Extended(request.used * 2) if is_within else nox.Denied()

    extended = agreed(program, handlers=lambda: {"resources": extend}, **limits)
    if extended.ok and not extended.tripped:
        free = agreed(program, **ROOMY | {"max_instructions": 20_000, "max_allocated": 0})
        assert (extended.yields, extended.usage[0]) == (free.yields, free.usage[0])
    return _ending(agreed(program, **limits))


def mutated_source(seed):
    random = Random(seed)
    # The clock is off, since the tiers would disagree about it, so nothing would end a sleep.
    wakeful = [text for text in mutations.originals() if "sleep" not in text]
    return mutations.mutated(random, random.choice(wakeful))


def mutated(seed):
    """It is checked, formatted and, if it can be, run."""
    text = mutated_source(seed)
    try:
        formatted(Source("main.nox", text), nox.Limits().max_ast_depth)
    except Unformattable as problem:
        assert problem.diagnostics  # noqa: PT017
    try:
        program = compiled(text)
    except nox.CompileError:
        return "CompilationError"
    return _ending(agreed(program, **ROOMY))


def _ending(result):
    json.dumps(result.to_json())
    return result.error.type if result.error else "a result"


# Each kind's trial, and what gives the source that it tried, if there is one.
TRIALS = {
    "generated": (generated, generated_source),
    "native": (native, generated_source),
    "damaged": (damage.trial, damage.source),
    "mutated": (mutated, mutated_source),
    "paths": (paths.trial, str),
    "rules": (rules.trial, str),
    "effects": (effects.trial, effects.source),
    "edits": (edits.trial, edits.source),
    "extraction": (extraction.trial, extraction.source),
    "costs": (costs.trial, costs.described),
    "shortcuts": (shortcuts.trial, shortcuts.described),
    "forgery": (forgery.trial, str),
    "schemas": (schemas.trial, schemas.described),
    "stored": (stored.trial, str),
    "replies": (replies.compared, replies.described),
    "parallel": (parallel.trial, parallel.described),
    "changes": (debugging.changes, debugging.keys_source),
    "writes": (writes.trial, writes.source),
    "debugger": (debugging.commands, debugging.source),
    "debugger-keys": (debugging.keys, debugging.keys_source),
}
