"""In each text, `«` and `»` mark the selection."""

import pytest
from lsprotocol import types

from tests.fuzzing import extraction

on_the_server = pytest.mark.asyncio(loop_scope="module")

AROUND = """\
import "lib.nox" as lib;
int calls = 0;
int next() {{ calls++; yield calls; return calls; }}
int twice(int n) {{ return n * 2; }}
main(int a = 1, int b = 0, int[] xs = [4], lib.Box box = null) {{
    {}
}}
"""


async def offer(editor, what, marked, only=True):
    editor.save("lib.nox", "type Box { int size; }")
    start = editor.type(marked.replace("«", "|").replace("»", ""))
    end = editor.type(marked.replace("«", "").replace("»", "|"))
    context = types.CodeActionContext([], [f"refactor.extract.{what}"] if only else None)
    selected = types.Range(start["position"], end["position"])
    params = types.CodeActionParams(end["text_document"], selected, context)
    return await editor.ask("textDocument/codeAction", params)


async def extracted(editor, what, marked):
    (action,) = await offer(editor, what, marked)
    assert not action.disabled
    editor.apply(action.edit.changes)
    return editor.text("main.nox")


@on_the_server
@pytest.mark.parametrize(
    ("marked", "wanted"),
    [
        ("yield («a + b») * 2;", "int value = a + b;\n    yield value * 2;"),
        ("return«(a)»;", "int value = a;\n    return value;"),
        ("«xs».push(1);", "int[] value = xs;\n    value.push(1);"),
        ("xs[0] = «next()»;", "int value = next();\n    xs[0] = value;"),
        ("yield twice(a) + «xs[0]»;", "int value = xs[0];\n    yield twice(a) + value;"),
        ("if (a > 0) { yield «box.size»; }", "if (a > 0) { int size = box.size; yield size; }"),
        ("box = «{ size: 1 }»;", "lib.Box value = { size: 1 };\n    box = value;"),
        ("yield «box?.size»;", "int? value = box?.size;\n    yield value;"),
        ("while (b < «a * 2») { b++; }", "int value = a * 2;\n    while (b < value) { b++; }"),
        ("int value = 1; yield «value»;", "int value = 1; int value2 = value; yield value2;"),
    ],
)
async def test_a_variable_is_extracted(editor, marked, wanted):
    assert await extracted(editor, "variable", AROUND.format(marked)) == AROUND.format(wanted)


@on_the_server
@pytest.mark.parametrize(
    ("marked", "use", "function"),
    [
        (
            "yield b != 0 && «a / b > calls»;",
            "yield b != 0 && extracted(a, b);",
            "boolean extracted(int a, int b) {\n    return a / b > calls;\n}",
        ),
        (
            "«int n = box.size; // why\n    n++;»\n    yield n;",
            "int n = extracted(box);\n    yield n;",
            "int extracted(lib.Box box) {\n    int n = box.size; // why\n"
            "    n++;\n    return n;\n}",
        ),
        (
            "while (a < 9) {\n        «a += 2»;\n    }",
            "while (a < 9) {\n        a = extracted(a);\n    }",
            "int extracted(int a) {\n    a += 2;\n    return a;\n}",
        ),
        (
            "{\n        «if (a > 0) {\n            yield `x\n        y`;\n        }»\n    }",
            "{\n        extracted(a);\n    }",
            "void extracted(int a) {\n    if (a > 0) {\n        yield `x\n        y`;\n    }\n}",
        ),
        (
            "«if (a > 0) { return 1; } return 2;»",
            "return extracted(a);",
            "int extracted(int a) {\n    if (a > 0) { return 1; } return 2;\n}",
        ),
    ],
)
async def test_a_function_is_extracted(editor, marked, use, function):
    text = await extracted(editor, "function", AROUND.format(marked))
    assert text == f"{AROUND.format(use)}\n{function}\n"


@on_the_server
@pytest.mark.parametrize(
    ("what", "wanted"),
    [
        ("variable", "int value = 1 + 2;\nint n = value /* ; */ ; // why"),
        (
            "function",
            "int n = extracted() /* ; */ ; // why\n\nint extracted() {\n    return 1 + 2;\n}",
        ),
    ],
)
async def test_extracting_from_a_global(editor, what, wanted):
    assert await extracted(editor, what, "int n = «1 + 2» /* ; */ ; // why") == wanted


@on_the_server
async def test_an_extraction_keeps_tabs_and_line_ends(editor):
    text = await extracted(editor, "function", 'main() {\r\n\t«yield "😀";\r\n\tyield 2;»\r\n}\r\n')
    function = 'void extracted() {\r\n\tyield "😀";\r\n\tyield 2;\r\n}\r\n'
    assert text == f"main() {{\r\n\textracted();\r\n}}\r\n\r\n{function}"


@on_the_server
@pytest.mark.parametrize(
    ("what", "marked", "cause"),
    [
        ("variable", "yield b != 0 && «a / b» > 1;", "exactly once"),
        ("variable", "yield a > 0 ? «next()» : 0;", "exactly once"),
        ("variable", "yield box?.size ?? «next()»;", "exactly once"),
        ("variable", "yield xs?.[«next()»];", "exactly once"),
        ("variable", "if (a > 0) {} else if («xs[1]» > 0) {}", "exactly once"),
        ("variable", "while («b + 1» < 5) { b++; }", "exactly once"),
        ("variable", "while («calls + 1» < 5) { next(); }", "exactly once"),
        ("variable", "yield xs.map(x => «[a]»);", "exactly once"),
        ("variable", "yield xs.map(x => «x + 1»);", "`x` does not exist"),
        ("variable", "yield next() - «next()»;", "to its left"),
        ("variable", "yield calls + «next()»;", "to its left"),
        ("variable", "calls += «next()»;", "to its left"),
        ("variable", "yield a++ + «a»;", "to its left"),
        ("variable", "yield box.size + «a / b»;", "to its left"),
        ("variable", "yield `${xs} ${«xs.pop()»}`;", "to its left"),
        ("variable", "yield xs.map(x => a++).length() + «a»;", "to its left"),
        ("variable", "«xs[0]» = 1;", "assigned to"),
        ("variable", "yield «box?.size».abs();", "one whole expression"),
        ("variable", "yield a * «b + 1»;", "one whole expression"),
        ("variable", "yield `«a»`;", "own text"),
        ("variable", 'yield («({}).x as string») ?? "none";', "from where it stands"),
        ("variable", "yield «a» + nothing;", "errors first"),
        ("function", "yield «a++» + a;", "assigns `a`"),
        ("function", "while (true) { «if (a > 0) { break; }» }", "`break`"),
        ("function", "«if (a > 0) { return 1; }» yield 2;", "some paths"),
        ("function", "«if (a > 0) { return 1; } return 2.5;»", "different types"),
        ("function", "«a++; b++;» yield a + b;", "`a` and `b`"),
        ("function", "try { «a = 5; xs[9] = 1;» } catch (e) { yield a; }", "would not see"),
        ("function", "yield xs.map(x => { «a++; return x;» }); yield a;", "what it returns"),
        ("function", "{ «a = 2; int a = 3;» } yield a;", "hides"),
        ("function", "foreach (var e in xs.keyBy(x => x).entries()) { «yield e;» }", "written"),
    ],
)
async def test_an_extraction_that_could_change_the_program_is_refused(editor, what, marked, cause):
    (action,) = await offer(editor, what, AROUND.format(marked))
    assert action.edit is None
    assert cause in action.disabled.reason


@on_the_server
async def test_a_refusal_is_not_shown_unasked(editor):
    actions = await offer(editor, "", AROUND.format("yield next() - «next()»;"), only=False)
    assert [each.title for each in actions] == ["Extract a function"]


def test_generated_programs_do_the_same_after_extractions():
    assert "some extractions" in set(map(extraction.trial, range(2)))
