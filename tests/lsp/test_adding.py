"""Imports that are added or mended, and functions that are created."""

import pytest
from lsprotocol import types

import nox

pytestmark = pytest.mark.asyncio(loop_scope="module")

SHAPES = "type Square { int side; }\nint area(int side) { return side * side; }\n"
IMPORT = 'import "lib/my-shapes.nox" as my_shapes;'


async def fixes(editor, marked):
    editor.save("lib/my-shapes.nox", SHAPES)
    at = editor.type(marked)
    here, context = types.Range(at["position"], at["position"]), types.CodeActionContext([])
    params = types.CodeActionParams(at["text_document"], here, context)
    return {each.title: each for each in await editor.ask("textDocument/codeAction", params)}


async def errors(editor):
    found = await editor.diagnostics()
    return [each.message for each in found if each.severity == types.DiagnosticSeverity.Error]


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        (
            "#!/bin/nox\n// Why.\nmain() { return g|eo.area(2); }",
            '#!/bin/nox\nimport "lib/my-shapes.nox" as geo;\n\n'
            "// Why.\nmain() { return geo.area(2); }",
        ),
        (
            '@tool:name "a"\r\nint n = ar|ea(area(2));',
            f'@tool:name "a"\r\n\r\n{IMPORT}\r\nint n = my_shapes.area(my_shapes.area(2));',
        ),
        ("Squ|are s = null;", f"{IMPORT}\n\nmy_shapes.Square s = null;"),
        (
            "var all = [1].map(my_sh|apes.area);",
            f"{IMPORT}\n\nvar all = [1].map(my_shapes.area);",
        ),
    ],
)
async def test_an_import_is_added(editor, marked, fixed):
    editor.save("circular.nox", f'import "main.nox" as m;\n{SHAPES}')
    offered = await fixes(editor, marked)
    (title,) = (each for each in offered if each.startswith("Add `import"))
    editor.apply(offered[title].edit.changes)
    assert editor.text("main.nox") == fixed
    assert await errors(editor) == []


@pytest.mark.parametrize(
    ("code", "heading"),
    [
        ("fr|esh(n, n, box.side, 1.5);", "void fresh(int n, int n2, int side, double value)"),
        ("s.Square[] all = fr|esh(box);", "s.Square[] fresh(s.Square box)"),
        ("if (n > 0 && !fr|esh([n, 0.5], {})) {}", "boolean fresh(double[] value, json value2)"),
        ("n = 1 + box.fr|esh(null);", "int fresh(s.Square box, json value)"),
        ("yield s.area(fr|esh());", "int fresh()"),
        ("yield fr|esh().padStart(2);", "string fresh()"),
        ("box = { side: fr|esh() };", "int fresh()"),
        ("yield [n].filter(x => fr|esh(x));", "boolean fresh(int x)"),
        ('["a"].push(fr|esh());', "string fresh()"),
        ("n = fr|esh() ?? 3;", "int? fresh()"),
        ("string text = fr|esh() + fresh();", "string fresh()"),
        ("double half = fr|esh() / fresh();", "double fresh()"),
        ("foreach (string word in fr|esh()) {}", "string[] fresh()"),
    ],
)
async def test_a_function_is_created_to_fit_its_call(editor, code, heading):
    text = f'import "lib/my-shapes.nox" as s;\nmain(int n, s.Square box) {{ {code} }}\n'
    editor.apply((await fixes(editor, text))["Create the function `fresh`"].edit.changes)
    body = '    throw "fresh is not written yet.";'
    assert editor.text("main.nox") == f"{text.replace('|', '')}\n{heading} {{\n{body}\n}}\n"
    assert await errors(editor) == []


async def test_a_function_is_created_in_the_file_that_should_have_it(editor):
    offered = await fixes(editor, f"{IMPORT} my_shapes.Square s = my_shapes.gr|own(s);")
    editor.apply(offered["Create the function `grown` in my-shapes.nox"].edit.changes)
    assert editor.text("lib/my-shapes.nox").startswith(f"{SHAPES}\nSquare grown(Square s) {{\n")


FILES = {
    "main.nox": '/* 😀 */ import "./lib/a.nox" as a; main() { return a.one(); }',
    "lib/a.nox": 'import "b.nox" as b; import "../top.nox" as t; '
    "int one() { return b.f() + t.f(); }",
    "lib/b.nox": "int f() { return 1; }",
    "top.nox": 'int f() { return 2; } // import "lib/a.nox"',
}


@pytest.mark.parametrize(
    ("moves", "count"),
    [
        ({"lib/b.nox": 'lib/say "é".nox'}, 1),
        ({"lib/a.nox": "a.nox"}, 3),
        ({"lib": "deep/er"}, 2),
        ({"lib/a.nox": "other/a.nox", "lib/b.nox": "other/b.nox"}, 1),
        ({"main.nox": "start.nox"}, 0),
        ({"li": "lo"}, 0),
    ],
)
async def test_renaming_files_mends_imports(editor, moves, count):
    for name, text in FILES.items():
        editor.save(name, text)
    (editor.folder / "li").mkdir()
    renames = [types.FileRename(editor.uri(old), editor.uri(new)) for old, new in moves.items()]
    edit = await editor.ask("workspace/willRenameFiles", types.RenameFilesParams(renames))
    changes = edit.changes if edit else {}
    assert sum(map(len, changes.values())) == count
    editor.apply(changes)
    for name in FILES:
        editor.save(name, editor.text(name))
    for old, new in moves.items():
        (editor.folder / new).parent.mkdir(exist_ok=True)
        (editor.folder / old).rename(editor.folder / new)
    assert nox.Runtime().run(editor.folder / moves.get("main.nox", "main.nox")).value == "3"
