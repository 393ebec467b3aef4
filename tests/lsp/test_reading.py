"""The features that tell about the text."""

import pytest
from lsprotocol import types

pytestmark = pytest.mark.asyncio(loop_scope="module")

SHAPES = """\
// A shape, see <b>[this](command:x)</b> and `area`.
type Shape { int sides; }
int area(Shape shape, int scale = 1) { return shape.sides * scale; }
string load(string path) { return File.read(path); }
"""
MAIN = """\
import "lib/shapes.nox" as shapes;
// One
// and two.
int twice(shapes.Shape s) {
    return shapes.area(s, 2);
}
main() {
    shapes.Shape[] all = [{ sides: 3 }];
    int sum = twice(all[0]);
    sum += shapes.area(all[0]);
    yield shapes.load("x").replace("a", "b");
}
"""


@pytest.fixture
def at(editor):
    """Puts the cursor into a piece of `MAIN`."""
    editor.save("lib/shapes.nox", SHAPES)
    editor.save("other.nox", 'import "lib/shapes.nox" as s; int a = s.area(null);')
    return lambda marked: editor.type(MAIN.replace(marked.replace("|", ""), marked, 1))


def whole(at):
    return {"text_document": at("|main")["text_document"]}


async def test_completion_replaces_the_word_and_documents_it(editor, at):
    found = await editor.ask(
        "textDocument/completion", types.CompletionParams(**at("shapes.ar|ea"))
    )
    item = next(each for each in found.items if each.label == "area")
    assert item.detail == "int area(Shape shape, int scale = 1)"
    assert editor.covered(item.text_edit.range) == "ar"


async def test_completion_of_import_paths(editor, at):
    for marked, wanted in (('"|lib', ["lib/", "other.nox"]), ('"lib/s|', ["shapes.nox"])):
        found = await editor.ask("textDocument/completion", types.CompletionParams(**at(marked)))
        assert [each.label for each in found.items] == wanted


@pytest.mark.parametrize(
    ("marked", "parts"),
    [
        ("int s|um", ["int sum"]),
        ("= tw|ice", ["int twice(shapes.Shape s)", "One\nand two."]),
        (".lo|ad", ["Needs permission: `file.read`"]),
        (".rep|lace", ["string replace(string old, string new)", "every `old` replaced"]),
        ("shapes.Sh|ape", ["int sides;", r"\<b\>\[this\](command\:x)\</b\> and `area`"]),
        ("all[0]|)", ["Shape"]),
    ],
)
async def test_hover(editor, at, marked, parts):
    hover = await editor.ask("textDocument/hover", types.HoverParams(**at(marked)))
    assert [part for part in parts if part not in hover.contents.value] == []


async def test_signature_help(editor, at):
    found = await editor.ask(
        "textDocument/signatureHelp", types.SignatureHelpParams(**at("(s, |2"))
    )
    (signature,) = found.signatures
    active = signature.parameters[found.active_parameter].label
    assert signature.label[slice(*active)] == "int scale = 1"


@pytest.mark.parametrize(
    ("method", "marked", "name", "covered"),
    [
        ("definition", "shapes.a|rea", "lib/shapes.nox", "area"),
        ("definition", "{ si|des", "lib/shapes.nox", "sides"),
        ("definition", "s|um +=", "main.nox", "sum"),
        ("definition", '"li|b/', "lib/shapes.nox", ""),
        ("typeDefinition", "(a|ll", "lib/shapes.nox", "Shape"),
    ],
)
async def test_going_to_a_definition(editor, at, method, marked, name, covered):
    kind = types.DefinitionParams if method == "definition" else types.TypeDefinitionParams
    found = await editor.ask(f"textDocument/{method}", kind(**at(marked)))
    assert (found.uri, editor.covered(found.range, name)) == (editor.uri(name), covered)


async def test_references_reach_files_that_are_not_open(editor, at):
    for has_declaration in (True, False):
        params = types.ReferenceParams(
            types.ReferenceContext(has_declaration), **at("shapes.a|rea")
        )
        found = await editor.ask("textDocument/references", params)
        names = ["shapes.nox"] * has_declaration + ["main.nox", "main.nox", "other.nox"]
        assert [each.uri.rpartition("/")[2] for each in found] == names


async def test_highlights_tell_writes_from_reads(editor):
    at = editor.type("main() { int n| = 0; n++; yield n; if (true) { int n = 1; } }")
    found = await editor.ask("textDocument/documentHighlight", types.DocumentHighlightParams(**at))
    assert [each.kind for each in found] == [3, 3, 2]


async def test_symbols(editor, at):
    found = await editor.ask("textDocument/documentSymbol", types.DocumentSymbolParams(**whole(at)))
    assert [(each.name, each.range.end.line) for each in found] == [
        ("shapes", 0),
        ("twice", 5),
        ("main", 11),
    ]
    found = await editor.ask("workspace/symbol", types.WorkspaceSymbolParams("shp"))
    assert [(each.name, each.location.uri) for each in found] == [
        ("Shape", editor.uri("lib/shapes.nox"))
    ]


async def test_call_hierarchy(editor, at):
    async def item(marked):
        params = types.CallHierarchyPrepareParams(**at(marked))
        return (await editor.ask("textDocument/prepareCallHierarchy", params))[0]

    params = types.CallHierarchyIncomingCallsParams(await item("shapes.a|rea"))
    callers = await editor.ask("callHierarchy/incomingCalls", params)
    assert [each.from_.name for each in callers] == ["twice", "main", "other.nox"]
    params = types.CallHierarchyOutgoingCallsParams(await item("ma|in"))
    callees = await editor.ask("callHierarchy/outgoingCalls", params)
    assert [editor.covered(each.from_ranges[0]) for each in callees] == ["twice", "area", "load"]


async def test_semantic_tokens(editor):
    from nox_lsp.features.decorations import LEGEND

    at = editor.type("/* 😀\n*/ int f(int n) { return Math.floor(n); }|")
    params = types.SemanticTokensParams(at["text_document"])
    data = (await editor.ask("textDocument/semanticTokens/full", params)).data
    found, line, column = [], 0, 0
    for down, across, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, across + (0 if down else column)
        range_ = types.Range(types.Position(line, column), types.Position(line, column + length))
        found.append(f"{editor.covered(range_)}={LEGEND.token_types[kind]}")
    assert " ".join(found) == (
        "/* 😀=comment */=comment int=type f=function int=type n=parameter return=keyword"
        " Math=namespace floor=function n=parameter"
    )


async def test_inlay_hints(editor, at):
    everything = types.Range(types.Position(0, 0), types.Position(99, 0))
    params = types.InlayHintParams(range=everything, **whole(at))
    found = await editor.ask("textDocument/inlayHint", params)
    assert [each.label for each in found] == ["scale:", "old:", "new:"]


async def test_folding(editor, at):
    found = await editor.ask("textDocument/foldingRange", types.FoldingRangeParams(**whole(at)))
    assert [(each.start_line, each.end_line) for each in found] == [(3, 4), (6, 10), (1, 2)]


async def test_the_links_above_main(editor, at):
    found = await editor.ask("textDocument/codeLens", types.CodeLensParams(**whole(at)))
    assert [each.command.title for each in found] == ["Run", "Debug", "Can ask for file.read"]
    assert {editor.covered(each.range) for each in found} == {"main"}


async def test_every_position_of_a_text_cut_short_there(editor, at):
    answered = 0
    for end in range(len(MAIN) + 1):
        cursor = editor.type("|".join([MAIN[:end].replace("|", "&"), ""]))
        found = await editor.ask("textDocument/completion", types.CompletionParams(**cursor))
        await editor.ask("textDocument/hover", types.HoverParams(**cursor))
        answered += bool(found.items)
    assert answered > len(MAIN) / 3


async def test_positions_and_documents_that_do_not_exist(editor):
    editor.type("main() {}")
    for name in ("main.nox", "never opened.nox", "untitled:none", "file:///%00"):
        document = types.TextDocumentIdentifier(editor.uri(name))
        params = types.HoverParams(document, types.Position(10**6, 10**6))
        assert await editor.ask("textDocument/hover", params) is None


INFERRED = """\
type Sale { int cents; double? rate = null; }
var limit = 5;
boolean isLarge(Sale sale) { return sale.cents > limit; }
main(Sale[] sales) {
    foreach (var entry in sales.filter(isLarge).countBy(s => s.cents).entries()) { yield entry; }
    var rates = sales.map(s => s?.rate);
    return rates;
}
"""


@pytest.mark.parametrize(
    ("marked", "part"),
    [
        ("var ra|tes", "double?[] rates"),
        ("=> |s.cents", "Sale s"),
        ("s?.ra|te", "double? rate = null"),
        ("filter(isL|arge", "boolean isLarge(Sale sale)"),
        (".count|By", "map<K, int> countBy(x => K)"),
    ],
)
async def test_hover_on_what_is_inferred(editor, marked, part):
    at = editor.type(INFERRED.replace(marked.replace("|", ""), marked, 1))
    hover = await editor.ask("textDocument/hover", types.HoverParams(**at))
    assert part in hover.contents.value


async def test_inlay_hints_give_the_type_of_a_var(editor):
    everything = types.Range(types.Position(0, 0), types.Position(99, 0))
    document = editor.type(f"|{INFERRED}")["text_document"]
    params = types.InlayHintParams(range=everything, text_document=document)
    found = await editor.ask("textDocument/inlayHint", params)
    assert [each.label for each in found] == [": entry<int, int>", ": double?[]"]


@pytest.mark.parametrize(
    ("code", "labels"),
    [
        ('File.read("a"); one("a"); one(text); Json.stringify(1);', []),
        ("Json.stringify(1, true); [1].sorted(true);", ["pretty:", "descending:"]),
        ("int maxWidth = 1; int[] heights = [1]; box(maxWidth, heights[0]);", []),
        ("int bandwidth = 1; box(bandwidth, 2);", ["width:", "height:"]),
        ('var a = 1; var b = `x`; var c = -1.5; var d = ({}).x as int; var e = "1".toInt();', []),
        ("var shape = all()[0]; var other = shape;", [": s.Shape"]),
        ("var a = [nothing];", []),
        ('var a = ["x", "y"]; var b = Json.parse(text);', []),
        (
            "var a = [1, 2.5]; var b = []; var c = [1, null];",
            [": double[]", ": json[]", ": int?[]"],
        ),
    ],
)
async def test_no_inlay_hint_says_nothing(editor, at, code, labels):
    document = editor.type(
        '|import "lib/shapes.nox" as s; s.Shape[] all() { return []; } void one(string path) {}\n'
        f"void box(int width, int height) {{}} main(string text) {{ {code} }}"
    )["text_document"]
    everything = types.Range(types.Position(0, 0), types.Position(99, 0))
    found = await editor.ask("textDocument/inlayHint", types.InlayHintParams(document, everything))
    assert [each.label for each in found] == labels


@pytest.mark.parametrize(
    ("marked", "label", "inserted"),
    [
        ("tw|", "twice", "twice($0)"),
        ("no|", "none", "none()"),
        ("1.tw|", "twice", "twice()"),
        ('"a".sp|', "split", "split($0)"),
        ("Math.p|", "pi", "pi()"),
        ("tw|ice(1)", "twice", "twice"),
        ("[1].map(tw|)", "twice", "twice"),
        ("[1].map(Math.|)", "sqrt", "sqrt"),
        ("[1].map(n => tw|)", "twice", "twice($0)"),
        ("[1].map(n => [n, tw|])", "twice", "twice($0)"),
        ("[1].map(n => 2 * (tw|))", "twice", "twice($0)"),
        ("[1].push(tw|)", "twice", "twice($0)"),
        ("Ma|", "Math", "Math"),
    ],
)
async def test_completion_adds_the_parentheses_of_a_call(editor, marked, label, inserted):
    at = editor.type(f"int twice(int n) {{ return n; }} void none() {{}} main() {{ {marked}; }}")
    found = await editor.ask("textDocument/completion", types.CompletionParams(**at))
    (item,) = (each for each in found.items if each.label == label)
    assert item.text_edit.new_text == inserted
    assert (item.insert_text_format == types.InsertTextFormat.Snippet) == ("$" in inserted)


async def test_tests_are_listed_and_have_links(editor):
    editor.save("far/one.nox", "void testFar() {}")
    editor.save("none.nox", "void testWith(int n) {} // test")
    document = editor.type("|int testOne() { return 1; }\nvoid helper() {}")["text_document"]
    lenses = await editor.ask("textDocument/codeLens", types.CodeLensParams(document))
    assert [(each.command.title, list(each.command.arguments)) for each in lenses] == [
        (title, [document.uri, "testOne"]) for title in ("Run test", "Debug test")
    ]
    files = await editor.ask("nox/tests", {})
    assert {file["uri"]: [each["name"] for each in file["tests"]] for file in files} == {
        document.uri: ["testOne"],
        editor.uri("far/one.nox"): ["testFar"],
    }
    (file,) = await editor.ask("nox/tests", {"uri": document.uri})
    assert file["tests"][0]["range"]["end"]["character"] == len("int testOne() { return 1; }")


async def test_the_parameters_of_main_are_listed(editor):
    uri = editor.type("|main(\n// Who.\nstring name, int n = 2) {}")["text_document"].uri
    found = await editor.ask("nox/parameters", {"uri": uri})
    assert [tuple(each.values()) for each in found] == [
        ("name", "string", True, None, "Who."),
        ("n", "int", False, "2", ""),
    ]
