"""Each rename, fix and formatting is applied, and the result is checked."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

import nox
from nox.analysis.problems import UNUSED_VARIABLE

pytestmark = pytest.mark.asyncio(loop_scope="module")

LIBRARY = "type Box { int size; }\nint grow(Box box) { return box.size + 1; }\nvoid other() {}\n"
MAIN = """\
import "lib.nox" as lib;
int base = 10;
int clamp(int n) { return n; }
main() {
    lib.Box box = { "size": 2 };
    int extra = base.abs().clamp();
    return `${lib.grow(box) + box.size} ${extra + base}`;
}
"""


async def rename(editor, marked, new):
    editor.save("lib.nox", LIBRARY)
    editor.save("far/away.nox", 'import "../lib.nox" as l; main() { return l.grow({ size: 4 }); }')
    at = editor.type(MAIN.replace(marked.replace("|", ""), marked, 1))
    return await editor.ask("textDocument/rename", types.RenameParams(new_name=new, **at))


@pytest.mark.parametrize(
    ("marked", "count"),
    [
        ("lib.gr|ow", 3),
        ("box.si|ze", 5),
        ("lib.B|ox", 3),
        ("as l|ib", 3),
        ("int ba|se", 3),
        ("Box b|ox", 3),
    ],
)
async def test_a_rename_reaches_every_use_and_changes_nothing_else(editor, marked, count):
    changes = (await rename(editor, marked, "fresh")).changes
    editor.apply(changes)
    names = ("main.nox", "lib.nox", "far/away.nox")
    for name in names:
        editor.save(name, editor.text(name))
    assert sum(editor.text(name).count("fresh") for name in names) == count
    runtime = nox.Runtime()
    assert runtime.run(editor.folder / "main.nox").value == "5 20"
    far = runtime.load(editor.folder / "far/away.nox", import_roots=[editor.folder])
    assert runtime.run(far).value == "5"


@pytest.mark.parametrize(
    ("marked", "new", "cause"),
    [
        ("int ex|tra", "box", "already declared"),
        ("int ex|tra", "base", "clash"),
        ("lib.gr|ow", "other", "already declared"),
        ("int cl|amp", "abs", "clash"),
        ("int cl|amp", "toDouble", "error|clash"),
        ("as l|ib", "Math", "namespace"),
        ("int ex|tra", "while", "reserved"),
        ("int ex|tra", "1 x", "not a name"),
        ("base.a|bs", "x", "library"),
        ("ma|in", "start", "cannot be renamed"),
        ("1|0", "x", "no name"),
    ],
)
async def test_a_rename_is_refused(editor, marked, new, cause):
    with pytest.raises(JsonRpcException, match=cause):
        await rename(editor, marked, new)


async def test_preparing_a_rename(editor):
    at = editor.type("int cou|nt = 1;")
    found = await editor.ask("textDocument/prepareRename", types.PrepareRenameParams(**at))
    assert editor.covered(found) == "count"


POINT = "type P { int x; string s; int[] all; P next; }\n"
HEADER = '@tool:permission "file.read" // why\r\n'


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ("int count = 1; int n = cu|ont;", "int count = 1; int n = count;"),
        ("int n = 1|\nint m = n;", "int n = 1;\nint m = n;"),
        (POINT + "P p = {| x: 1 };", POINT + 'P p = { x: 1, s: "", all: [], next: null };'),
        (POINT + "P p = {|};", POINT + 'P p = { x: 0, s: "", all: [], next: null };'),
        ('string s = "n: " +| 1 + "`$" + "{\\n";', r"string s = `n: ${1}\`\${\n`;"),
        ('string s = 1 + 2 +| " and " + (3 * 4);', "string s = `${1 + 2} and ${3 * 4}`;"),
        ('import "lib.nox"| as lib;\r\nint n = 1;', "int n = 1;"),
        (
            HEADER + 'main() { File.read("a"); File.del|ete("a"); }',
            HEADER
            + '@tool:permission "file.delete"\r\nmain() { File.read("a"); File.delete("a"); }',
        ),
    ],
)
async def test_a_quick_fix_mends_what_it_is_for(editor, marked, fixed):
    editor.save("lib.nox", LIBRARY)
    at = editor.type(marked)
    assert await editor.diagnostics() != []
    here, context = types.Range(at["position"], at["position"]), types.CodeActionContext([])
    params = types.CodeActionParams(at["text_document"], here, context)
    (action,) = await editor.ask("textDocument/codeAction", params)
    editor.apply(action.edit.changes)
    assert editor.text("main.nox") == fixed
    assert {each.code for each in await editor.diagnostics()} <= {UNUSED_VARIABLE.code}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [('main(){yield "😀";}\r\n', 'main() {\r\n    yield "😀";\r\n}\r\n'), ("main( {", "main( {")],
)
async def test_formatting(editor, text, wanted):
    document = editor.type(text)["text_document"]
    params = types.DocumentFormattingParams(document, types.FormattingOptions(2, True))
    editor.apply({document.uri: await editor.ask("textDocument/formatting", params) or []})
    assert editor.text("main.nox") == wanted


LAMBDAS = """\
type Box { int size = 1; }
int twice(int n) { return n * 2; }
main(map<string, Box> boxes = { a: {} }) {
    var n = 3;
    return boxes.values().map(box => (box?.size ?? 0) + n).map(twice).sum(box => box);
}
"""


@pytest.mark.parametrize(
    ("marked", "count"), [("map(b|ox", 2), ("int tw|ice", 2), ("int si|ze", 2), ("type B|ox", 2)]
)
async def test_rename_reaches_into_lambdas_and_maps(editor, marked, count):
    at = editor.type(LAMBDAS.replace(marked.replace("|", ""), marked, 1))
    edit = await editor.ask("textDocument/rename", types.RenameParams(new_name="fresh", **at))
    editor.apply(edit.changes)
    assert editor.text("main.nox").count("fresh") == count
    assert nox.Runtime().run(editor.text("main.nox")).value == "8"


async def test_a_lambdas_parameter_may_not_take_the_name_of_what_it_reads(editor):
    at = editor.type(LAMBDAS.replace("map(box", "map(b|ox"))
    with pytest.raises(JsonRpcException):
        await editor.ask("textDocument/rename", types.RenameParams(new_name="n", **at))


async def test_formatting_follows_the_projects_options(editor):
    document = editor.type("main(){yield 1;}")["text_document"]
    params = types.DocumentFormattingParams(document, types.FormattingOptions(2, True))
    options = editor.folder / ".noxfmt.json"

    options.write_text('{"lineWidth": 0}')
    with pytest.raises(JsonRpcException, match="`lineWidth` must be"):
        await editor.ask("textDocument/formatting", params)
    options.write_text('{"indent": {"kind": "tabs"}}')
    [edit] = await editor.ask("textDocument/formatting", params)
    options.unlink()

    assert edit.new_text == "main() {\n\tyield 1;\n}\n"
