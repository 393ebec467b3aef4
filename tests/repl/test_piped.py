from pathlib import Path

import pytest

from nox.repl import outside
from nox.repl.commands import COMMANDS
from nox.repl.drafts import is_complete
from tests.support.processes import run_process


def test_bare_nox_reads_a_pipe_and_prints_only_results():
    done = run_process(stdin=b"int n = 2\nyield n\nn * 1.5\n_ + 1;\n")
    assert (done.returncode, done.stdout, done.stderr) == (
        0,
        b"2\n3.0 : double\n4.0 : double\n",
        b"",
    )


@pytest.mark.parametrize(
    "text",
    ["f(1,", "[1", "1 +", "a.", "int n =", "c ? a", "if (a)", "if (a) {} else", "int f()", "`a",
     "`${a", "/* a", "void f() { a b c", "try {}", "type P", ":time f(", 'void f() { "}"'],
)  # fmt: skip
def test_unfinished_input_waits_for_more(text):
    assert not is_complete(text)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1",
        "1 // {",
        '"{"',
        "`${1}{`",
        "f(1;",
        'f("a',
        "1 2 +",
        "}",
        "if (a) {}",
        ":doc a.",
        "a b",
    ],
)
def test_input_that_is_whole_or_beyond_mending_is_evaluated(text):
    assert is_complete(text)


def test_inputs_may_span_lines(repl):
    outcome = repl(
        *("// Halves it.", "int half(int n)", "{", "  /* } ", "*/ return n /", "2;", "}"),
        *("if (half(4) > 2) { yield 1; }", "", "else { yield 2; }"),
        *("try { 1 / 0; } catch (TypeError e) {}", "catch (e) { yield 3; }"),
        *("if (true) { yield 4; }", ":doc half", "`a", "", ":quit ${[5,", "6]}`"),
    )
    assert outcome.err == ""
    assert outcome.out.splitlines() == [
        *("2", "3", "4", "int half(int n)", "    Halves it."),
        r'"a\n\n:quit [5,6]" : string',
    ]


def test_the_session_outlives_errors_and_each_input_has_a_new_budget(repl):
    loop = "for (int i = 0; i < 200; i++) { n++; }"
    outcome = repl(
        *("int n = 0", loop, loop, "n", "1 / 0", "n +* 1", "while (true) {}", "n", "void f() {"),
        flags=["--max-instructions=1500"],
    )
    assert (outcome.code, outcome.out) == (0, "400 : int\n400 : int\n")
    for expected in ("DivisionByZeroError", "error[", "`:limits max_instructions=…`", "`}`"):
        assert expected in outcome.err


def test_redefinition_says_what_was_kept_and_dropped(repl):
    outcome = repl(
        "int f() { return 1; } int g() { return f(); } double h() { return f(); }",
        "int f() { return 2; }",
        "double f() { return 2.5; }",
        "h()",
    )
    assert outcome.out == "2.5 : double\n"
    assert outcome.err.splitlines() == [
        "note: Kept `h` with the new `f`.",
        "note: Dropped `g`: Expected an int, but this is a double.",
    ]


def test_a_pasted_program_is_run(repl):
    outcome = repl('@tool:name "a"', "main(int n = 2) { return n; }", "main(int n) { yield n; }")
    assert outcome.out == "2\n"
    assert "`main` is not run" in outcome.err


def test_a_wide_value_is_laid_out(repl):
    text = "a" * 30
    assert repl(f'{{ n: [1], "x y": [{{ s: "{text}" }}, {{ s: "{text}" }}] }}').out == (
        f'{{\n  n: [1],\n  "x y": [\n    {{s: "{text}"}},\n    {{s: "{text}"}},\n  ],\n}} : json\n'
    )


@pytest.mark.parametrize(
    ("value", "mark"),
    [
        ('"a".repeat(50000000)', "(50,000,000 characters) : string"),
        ('"a".repeat(99999).split("")', "… 99,899 more\n] : string[]"),
        ("json j = {}; j.me = j; j", "{me: {…}} : json"),
        ("json j = {}; for (int i = 0; i < 99; i++) { j = [j, j, j]; } j", "… 2 more"),
        (r'{ "\u001b[2J": "\u202e\u009b" }', r'{"\u001b[2J": "\u202e\x9b"}'),
    ],
)
def test_an_echo_is_short_and_harmless(repl, value, mark):
    out = repl(value).out
    assert mark in out
    assert len(out) < 5000


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (":type xs[9] * 1.0", "double\n"),
        (":type xs.push(1)", "void\n"),
        (":type f", "int f(P p)\n"),
        (":type nothing", "There is no variable `nothing`"),
        (":type", "Write `:type EXPRESSION`."),
        (":doc Math.pow", "double Math.pow(double base, double exponent)\n    "),
        (":doc xs.pop", "T pop()"),
        (":doc string", "  string upper()"),
        (":doc getJson", "json Http.getJson(string url)"),
        (":doc P", "    int x;"),
        (":doc Math.sqr", "Did you mean `Math.sqrt`?"),
        (":doc", "Math"),
        (":vars", "type P { int x; }\nint[] xs = [1]\nint f(P p)\n"),
        (":dis f", "// type P"),
        (":dis xs.pop() + 1", "IADD"),
        (":time 1 + 1", "2 : int\n3 instructions, "),
        (":limits", "max_time                    1m"),
        (":limits max_depth=1\nf({ x: 1 })", "StackOverflowError"),
        (":limits max_time=-1", "`max_time` cannot be negative"),
        (":limits max_tim 1", "Did you mean `max_time`?"),
        (":load missing.nox", "Cannot read `missing.nox`: no such file"),
        (":save no/such.nox", "Cannot write `no/such.nox`: no such file"),
        (":var", "Did you mean `:vars`?"),
    ],
)
def test_commands_answer_and_change_no_variable(repl, command, expected):
    outcome = repl("type P { int x; } int f(P p) { return p.x; } int[] xs = [1]", command, "xs")
    assert expected in outcome.out + outcome.err
    assert outcome.out.endswith("[1] : int[]\n")


def test_help_and_the_manual_have_every_command(repl):
    page = (Path(__file__).parents[2] / "docs/repl.md").read_text("utf-8")
    shown = repl(":help").out
    assert [name for name in COMMANDS if f":{name}" not in shown or f"`:{name}" not in page] == []


def test_reset_and_quit(repl):
    assert repl("int n = 1", ":reset", ":vars", ":quit", "2").out == "Nothing is defined yet.\n"
    assert repl("int quit = 1", "quit", "exit", "2").out == "1 : int\n"


def test_the_flags_of_run_apply_and_are_listed(repl, write):
    write("data/a.txt", "A")
    flags = ["--allow-file-read=data", "--https-only", "--seed=1"]
    outcome = repl(
        'File.read("data/a.txt")', "Date.now()", 'Env.get("A")', ":permissions", flags=flags
    )
    assert outcome.out.splitlines() == [
        *('"A" : string', "946684800000 : int"),
        *("Rules:", "  allow file.metadata,file.read data", "Restrictions:"),
        *("  http https_only = True", "Latest answers:", "  denied  env.read A (default)"),
        "Anything else is denied.",
    ]
    assert "--allow-env=A" in outcome.err


def test_load_imports_from_the_file_s_folder_and_leaves_out_main(repl, write):
    write("lib/b.nox", "int one() { return 1; }")
    source = 'import "b.nox" as b;\r\nint n = b.one();\r\nmain() { yield "no"; }'
    outcome = repl(f':load "{write("lib/a b.nox", source.encode("utf-16"))}"', "n")
    assert outcome.out == "1 : int\n"


def test_a_saved_session_loads_with_its_values_and_repeats_nothing(repl, cli, write):
    write("lib/m.nox", "type T { double x; }")
    write("out/keep", "")
    definitions = (
        'import "lib/m.nox" as m',
        "type P { int x; P next; }",
        'int noisy() { yield "ran"; return -9223372036854775807 - 1; } int n = noisy()',
        "m.T[] ts = [{ x: 1 }, null]; double[] ds = [1.0 / 0.0, 0.0 / 0.0, -0.0, 1e300]",
        r'string s = "\"\n\u001b\ud800é😀${}"; json all = { "a b": [1, "x", {}], type: null }',
        "json scalar = all[`a b`][0]; P wide = { x: 1, next: null, more: [] } as P",
        "var groups = ts.take(1).groupBy(t => 7); var rate = ds.find(d => d > 0); var one = wide",
        "map<string, double?> rates = { a: 1, b: null }",
    )
    first = repl(*definitions, ":vars", ":save out/s.nox", ":save out/s.nox")
    again = repl(":load out/s.nox", ":vars")
    assert again.out.replace("../lib", "lib") == first.out.removeprefix("ran\n")
    assert "P wide = {x: 1, next: null, more: []}" in again.out
    assert cli("check", "out/s.nox").code == 0


def test_save_names_what_it_cannot_hold_and_spares_other_files(repl, write):
    write("mine.nox", "main() {}")
    outcome = repl("json j = {}; j.me = j;", ":save s.nox", ":save mine.nox")
    assert "`j` is saved as null, because it is cyclic" in outcome.err
    assert "`:save` did not write it" in outcome.err
    assert Path("mine.nox").read_text() == "main() {}"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_input_may_be_saved_in_any_usual_way(repl, encoding, end):
    assert (
        repl(f'"é"{end}`a{end}b`{end}'.encode(encoding)).out == '"é" : string\n"a\\nb" : string\n'
    )


def test_unreadable_input_ends_the_session_with_its_cause(repl):
    outcome = repl(b'1\n"\xe9"\n2\n')
    assert (outcome.code, outcome.out) == (1, "1 : int\n")
    assert "line 2 is not in the UTF-8 encoding" in outcome.err
    assert (
        "longer than `--max-source-size`"
        in repl("{", *"1" * 99, flags=["--max-source-size=99"]).err
    )


def test_a_loaded_main_is_run_with_the_definitions_of_the_moment(repl, write):
    source = (
        "int f(int n) { return n; } main(string s, int ...ns[]) { return `${s}${f(ns.sum())}`; }"
    )
    outcome = repl(
        "main()",
        f":load {write('job.nox', source)}",
        'main("a", 1, 1 + 1)',
        "int f(int n) { return -n; }",
        'main("b", [4])',
        "main(1)",
        "main()",
        '{ yield "own line"; }',
        "main(1);",
    )
    assert outcome.out == "a3\nb-4\nown line\n"
    for part in ("no `main` to run", "write `main(s)`", "must be a string", "too many arguments"):
        assert part in outcome.err


def test_main_is_called_and_described_as_a_function_is(repl):
    outcome = repl(
        "// Counts.\nmain(int[] ...rows[]) { return rows; } int[] row = [1]; int[][] all = [row];",
        *("main(row);", "main(all);", "main([2]);", "main([[2], []]);", "// main\nmain(row, row)"),
        *("main?", ":type main", ":dis main"),
    )
    results, _, bytecode = outcome.out.partition("// main(")
    assert "0000  " in bytecode
    assert results.splitlines() == [
        *("[]", "[[1]]", "[[1]]", "[[2]]", "[[2],[]]", "[[1],[1]]"),
        *("main(int[] ...rows[])", "    Counts.", "main(int[] ...rows[])"),
    ]


def test_what_was_loaded_is_edited_as_it_would_be_typed(repl, write, monkeypatch):
    opened = []
    monkeypatch.setattr(outside, "edit_file", lambda path: opened.append(Path(path).read_bytes()))
    write("lib/b.nox", "int one() { return 1; }")
    write("lib/a.nox", b'import "b.nox" as b;\r\n// One.\r\nint f() {\r\nreturn b.one(); }')
    assert repl(":load lib/a.nox", ":edit b", ":edit f").err.count("Nothing was changed") == 2
    assert opened == [b'import "lib/b.nox" as b;\n', b"// One.\nint f() {\nreturn b.one(); }\n"]


@pytest.mark.parametrize(
    ("lines", "released"),
    [
        (["[{ a: 1 }, { a: 2 }]"], "[{a: 1}, {a: 2}] : json[]"),
        (["type P { boolean ok; } P p = { ok: true }", "p.ok?", "1", " : 2"], "1 : int"),
        (["false?", "1 : 2"], "2 : int"),
        ([":type true?", "1 : 2.5"], "double"),
        (["main() // a;", "", "// b", "/* c", "*/", "/* d */ { return 5; }"], "5"),
    ],
)
def test_a_pipe_gets_what_it_got_from_the_first_release(repl, lines, released):
    assert repl(*lines).out == f"{released}\n"


def test_a_type_is_echoed_as_it_must_be_typed(repl, write):
    write("inner.nox", "type Deep { int n; }")
    write(
        "lib.nox", 'import "inner.nox" as i; type Box { i.Deep deep; } Box[] all() { return []; }'
    )
    start = ('import "lib.nox" as lib', "lib.Box box = { deep: { n: 1 } }")
    values = ["box", "lib.all().groupBy(x => 1)", "box.deep"]
    types = [line.partition(" : ")[2] for line in repl(*start, *values).out.splitlines()]
    assert types == ["lib.Box", "map<int, lib.Box[]>", "var /* Deep */"]
    assert repl(*start, *map("{} copy = {}".format, types, values)).err == ""
    assert repl(*start, ":type box", "box?").out == "lib.Box\nlib.Box box\n"


def test_a_question_mark_describes_a_name(repl):
    outcome = repl(
        "// Doubles.\nint f(int n) { return 2 * n; }", "f?", "Math.pow?", "true ?", "1 : 2"
    )
    assert outcome.out.startswith("int f(int n)\n    Doubles.\ndouble Math.pow(")
    assert outcome.out.endswith("1 : int\n")
