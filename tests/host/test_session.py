import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nox

pytestmark = pytest.mark.usefixtures("each_isolation")


@pytest.fixture
def session():
    return nox.Runtime().session()


def values(session, *inputs):
    results = [session.evaluate(each) for each in inputs]
    return [each.value if each.ok else each.error.type for each in results]


def test_definitions_and_variables_are_kept_and_nothing_is_run_again(session):
    assert session.evaluate("int n = 0; int next() { n++; return n; } yield next();").yields == [
        "1"
    ]
    result = session.evaluate("[next(), next()]")
    assert (result.yields, result.value, result.data) == ([], "[2,3]", [2, 3])
    result.data.append(4)
    assert values(session, "_.length()") == ["2"]


def test_main_is_run_with_a_prelude_and_not_kept(session):
    session.evaluate('string greet(string name) { return "Hi " + name; }')
    assert (
        session.evaluate("main(string name) { return greet(name); }", {"name": "A"}).value == "Hi A"
    )
    assert values(session, "main(int n) {}", "1") == ["TypeError", "1"]


def test_sessions_share_nothing():
    runtime = nox.Runtime()
    runtime.session().evaluate("int n = 1")
    assert values(runtime.session(), "n") == ["CompilationError"]


@pytest.mark.parametrize(
    ("inputs", "last"),
    [
        (["int f() { return 1; }", "int g() { return f(); }", "int f() { return 2; }", "g()"], "2"),
        (["int n = 1", "int f() { return n; }", "int n = f() + 1", "f()"], "2"),
        (["int n = 1", "string f() { return `${n}`; }", 'string n = "a"', "f()"], "a"),
        (["int n = 1", "int f() { return n; }", 'string n = "a"', "f()"], "CompilationError"),
        (["int f(int a) { return a; }", "int g() { return 1.f(); }",
          "int f(int a, int b = 5) { return a + b; }", "g()"], "6"),
        (["int a() { return 1; }", "int b() { return a(); }", "int c() { return b(); }",
          "void a() {}", "c()"], "CompilationError"),
        (["type P { int x; }", "P p = { x: 1 }", "type P { double x; }", "p.x"], "1.0"),
        (["type P { int x; }", "P p = { x: 1 }", "type P { string x; }", "p"], "CompilationError"),
        (["type P { int x; } type Q { P[] ps; }", "Q q = { ps: [{ x: 1 }] }",
          "type P { int x; } int f(P p) { return p.x; }", "f(q.ps[0])"], "1"),
        (["type P { int x; }", "P p = { x: 1 }; p", "type P { int y; }", "_"], "CompilationError"),
        (["1", "int f() { return _; }"], "CompilationError"),
        (["1", "int n = 2", "throw `x`", "_"], "1"),
        (["1", "if (true) { return; } 2", "_"], "CompilationError"),
    ],
)  # fmt: skip
def test_redefinition(session, inputs, last):
    assert values(session, *inputs)[-1] == last


@pytest.mark.parametrize("failure", ["1 / 0", "missing", "while (true) {}"])
def test_failed_input_defines_nothing(session, failure):
    session.evaluate("int f() { return 1; } int g() { return f(); } int n = 1")
    assert not session.evaluate(f'void f() {{}} string n = "a"; int m = 2; {failure}').ok
    session.reset_limits()
    assert values(session, "g() + n", "m") == ["2", "CompilationError"]


def test_evaluations_share_a_budget_until_it_is_reset():
    session = nox.Runtime(limits=nox.Limits(max_instructions=1500)).session()
    loop = "for (int i = 0; i < 200; i++) { n++; }"
    assert values(session, "int n = 0", loop, loop)[1:] == [None, "QuotaExceededError"]
    session.reset_limits(nox.Limits(max_loop_iterations=300, max_instructions=0))
    assert values(session, "n > 200", loop, loop) == ["true", None, "QuotaExceededError"]


def test_counting_can_be_turned_on_after_functions_have_come_and_gone(session):
    values(session, "int f(int a, int b) { return a; }", "f(1, 2)", "void f() {}", "f()", "2")
    session.reset_limits(nox.Limits(max_statements=5))
    assert values(session, "f(); 3") == ["3"]


def test_a_handled_guard_is_reported_once(session):
    handled = session.evaluate("try { while (true) {} } catch (QuotaExceededError e) {}")
    assert (handled.tripped, session.evaluate("1").tripped) == ("QuotaExceededError", None)


def test_variables_count_as_memory_from_one_evaluation_to_the_next():
    session = nox.Runtime(limits=nox.Limits(max_memory="1MB")).session()
    outcomes = []
    for text in ('string a = "a".repeat(700000)', 'string b = a + "b"', "a = null", "string b = "
                 '"b".repeat(700000)'):  # fmt: skip
        session.reset_limits()
        outcomes += values(session, text)
    assert outcomes == [None, "MemoryLimitError", None, None]


def test_a_cancel_ends_one_evaluation(session):
    cancel = threading.Event()
    stopped = session.evaluate(
        "yield 1; Date.sleep(50000);", on_yield=lambda _: cancel.set(), cancel=cancel
    )
    assert stopped.error.is_cancelled
    assert values(session, "1") == ["1"]


def test_a_handler_cannot_evaluate_in_the_middle_of_an_evaluation(session):
    with pytest.raises(RuntimeError, match="in the middle"):
        session.evaluate("yield 1", on_yield=lambda _: session.evaluate("2"))
    assert values(session, "3") == ["3"]


def test_forbidden_effects_and_permissions_hold():
    session = nox.Runtime(forbidden_effects=["random"]).session()
    inputs = ("double f() { return Math.random(); }", 'Env.get("HOME")', 'import "a.nox" as a')
    assert values(session, *inputs) == ["CompilationError", "SecurityError", "CompilationError"]


def test_a_module_is_initialised_once_and_read_again_when_it_has_changed():
    files = {"a.nox": "type T { int x; } int n = 0; int next(T t) { n += t.x; return n; }"}
    session = nox.Runtime().session(loader=files.get)
    inputs = ('import "a.nox" as a; a.T t = { x: 1 }; a.next(t)', 'import "a.nox" as b; b.next(t)')
    assert values(session, *inputs) == ["1", "2"]
    files["a.nox"] = files["a.nox"].replace("= 0", "= 10")
    assert values(session, 'import "a.nox" as a', "a.next(t)") == [None, "11"]


_TYPES = st.sampled_from([("int", "1"), ("string", '"s"'), ("P", "{ x: 1 }"), ("int[]", "[1]")])
_USES = st.sampled_from(["a", "b", "f()", "g()", "a.x", "f().x", "b + 1", "g() + 1", "a[0]", "_"])
_INPUTS = st.one_of(
    st.builds(lambda t, name: f"{t[0]} {name} = {t[1]};", _TYPES, st.sampled_from("ab")),
    st.builds(
        lambda t, name: f"{t[0]} {name}() {{ return {t[1]}; }}", _TYPES, st.sampled_from("fg")
    ),
    st.builds(lambda t, use: f"{t[0]} g() {{ return {use}; }}", _TYPES, _USES),
    st.builds(lambda t: f"type P {{ {t[0]} x; }}", _TYPES),
    st.builds("{};".format, _USES),
    st.just('throw "no";'),
)


@given(st.lists(st.lists(_INPUTS, min_size=1, max_size=2).map(" ".join), min_size=8, max_size=20))
def test_no_order_of_redefinitions_leaves_code_ill_typed(inputs):
    session = nox.Runtime().session()
    for text in ("type P { int x; } P a = { x: 1 }; int b = 1; P f() { return a; }", *inputs):
        for result in map(session.evaluate, (text, "[g()]")):
            assert result.ok or result.error.type != "TypeError"


def test_var_lambdas_and_maps_last_between_inputs(session):
    inputs = ["var total = 0", "var counts = [1, 1].countBy(n => { total += n; return n; })"]
    inputs += ["counts[1] + total", "total = 0.5", "int? none = null", "none ?? _"]
    assert values(session, *inputs)[2:] == ["4", "CompilationError", None, "4"]


def test_a_var_follows_its_struct_when_that_is_declared_again(session):
    session.evaluate("type P { int x; } P[] all = [{ x: 1 }]; var groups = all.groupBy(p => p.x)")
    inputs = ["type P { double x = 0; }", "groups[1][0].x", "type P { string x; }", "groups"]
    assert values(session, *inputs)[1::2] == ["1.0", "CompilationError"]
