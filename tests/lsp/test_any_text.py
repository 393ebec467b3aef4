"""Every feature, on damaged programs. It runs in this process, to get through many of them."""

from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from lsprotocol import converters, types

from nox.syntax.source import Span
from nox_lsp.features import (
    actions,
    calls,
    decorations,
    edits,
    hints,
    navigation,
    outline,
    rename,
    runnables,
    typing_aids,
    writing,
)
from nox_lsp.features.diagnostics import diagnostics
from nox_lsp.workspace import Workspace
from tests.fuzzing.mutations import mutated, originals

CONVERTER = converters.get_converter()


@pytest.mark.parametrize("seed", range(4))
def test_no_feature_fails(seed):
    random, workspace = Random(seed), Workspace()
    document = types.TextDocumentIdentifier("untitled:a")
    answered = 0
    for text in (mutated(random, random.choice(originals())) for _ in range(40)):
        workspace.update(document.uri, text)
        positions = workspace.document(document).positions
        everything = positions.range(Span(0, len(text)))
        answers = [
            diagnostics(workspace, workspace.document(document)),
            outline.document_symbols(workspace, types.DocumentSymbolParams(document)),
            outline.folding_ranges(workspace, types.FoldingRangeParams(document)),
            decorations.semantic_tokens(workspace, types.SemanticTokensParams(document)),
            runnables.code_lenses(workspace, types.CodeLensParams(document)),
            hints.inlay_hints(workspace, types.InlayHintParams(document, everything)),
            actions.code_actions(
                workspace, types.CodeActionParams(document, everything, types.CodeActionContext([]))
            ),
            edits.formatting(workspace, types.DocumentFormattingParams(document, None)),
        ]
        for _ in range(4):
            position = positions.position(random.randrange(len(text) + 1))
            word = types.Range(position, positions.position(random.randrange(len(text) + 1)))
            asked = types.CodeActionParams(document, word, types.CodeActionContext([]))
            answers.append(actions.code_actions(workspace, asked))
            at = types.RenameParams(document, position, "fresh")
            for feature in (
                *(typing_aids.completion, typing_aids.signature_help, typing_aids.hover),
                *(navigation.definition, navigation.type_definition, navigation.highlights),
                *(calls.prepare, rename.rename),
            ):
                with suppress(writing.Refused):
                    answers.append(feature(workspace, at))
        answered += sum(bool(CONVERTER.unstructure(each)) for each in answers)
    assert answered > 200


def test_every_construct_cut_short_at_every_position():
    text = (Path(__file__).parents[1] / "formatter" / "tidy.nox").read_text()[:1_150]
    workspace, document = Workspace(), types.TextDocumentIdentifier("untitled:a")
    answered = 0
    for end in range(len(text) + 1):
        workspace.update(document.uri, text[:end])
        at = types.HoverParams(document, workspace.document(document).positions.position(end))
        answered += bool(typing_aids.completion(workspace, at).items)
        typing_aids.hover(workspace, at)
    assert answered > len(text) / 3
