import pytest

from nox.debug import EvaluationError
from nox.debug.inspection import preview
from tests.support.debugging import state, variables

SHOP = """\
type Item { string name; double price; }
int calls = 0;
int count(Item[] items) {
    calls++;
    items[0].price = 0.0;
    items.push({ name: "extra", price: 1.0 });
    return items.length();
}
int forever() { while (true) {} }
main() {
    Item[] items = [{ name: "tea", price: 2.5 }];
    int n = 7;
    yield n;
}
"""


@pytest.fixture
def shop(debug):
    debugger = debug(SHOP)
    debugger.run_to(debugger.sources[-1], 13)
    return debugger


@pytest.mark.parametrize(
    ("text", "type_", "shown"),
    [
        ("n * 2", "int", "14"),
        ("items[0]", "Item", '{name: "tea", price: 2.5}'),
        ("`${n}:${calls}`;", "string", '"7:0"'),
        ("count(items) + calls", "int", "3"),
        ("items.push(null)", "void", "(nothing)"),
        ("n++", "int", "7"),
    ],
)
def test_evaluation_gives_a_value_and_changes_nothing(shop, text, type_, shown):
    before = state(shop)
    item = shop.evaluate(text, shop.stack()[0])
    assert (str(item.type), item.text) == (type_, shown)
    assert state(shop) == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("itemz", "items"),
        ("n = 1", "one expression"),
        ("", "one expression"),
        ("int f() { return 1; }", "one expression"),
        ("n +", "xpected"),
        ("items[3]", "IndexOutOfBoundsError"),
        ("forever()", "max_instructions"),
        ('File.read("x")', "outside"),
        ("(" * 5_000, "nest"),
    ],
)
def test_evaluation_says_what_is_wrong(shop, text, cause):
    with pytest.raises(EvaluationError, match=cause):
        shop.evaluate(text, shop.stack()[0])


def test_evaluation_sees_the_chosen_frame(debug):
    debugger = debug("int f(int n) { return n; } main() { int n = 1; return f(n + 1); }")
    debugger.step_over(), debugger.step_into()
    assert [debugger.evaluate("n", frame).text for frame in debugger.stack()] == ["2", "1"]


def test_members_have_their_declared_types(shop):
    items = shop.stack()[0].variables()[0]
    (first,) = items.members()
    assert (items.size, first.name, str(first.type)) == (1, "[0]", "Item")
    assert [(each.name, str(each.type), each.text) for each in first.members(1)] == [
        ("price", "double", "2.5")
    ]


def test_registers_are_named_and_dead_references_are_blank(shop):
    frame = shop.stack()[0]
    assert frame.primitives() == [("p0", "n", "7")]
    assert frame.references()[0] == ("r0", "items", '[{name: "tea", price: 2.5}]')


def test_an_inner_variable_hides_an_outer_one(debug):
    debugger = debug("main() {\n int a = 1;\n if (a > 0) {\n  int a = 2;\n  yield a;\n }\n}")
    debugger.run_to(debugger.sources[-1], 5)
    assert variables(debugger) == {"a": "2"}


def test_previews_are_short_and_harmless():
    cycle = []
    cycle.append(cycle)
    assert preview(cycle) == "[[[[…]]]]"
    assert preview({"a b": "\x1b[2J\u202e\n", "c": [float("nan"), True, None]}) == (
        '{"a b": "\\u001b[2J\\u202e\\n", c: [NaN, true, null]}'
    )
    assert preview("x" * 50_000_000, 10) == '"xxxxxxxx…" (50,000,000 characters)'
    assert preview([["y" * 10**6] * 10**6], 20) == '[["' + "y" * 16 + "…"


def test_gauges_show_each_active_guard_and_leave_out_garbage(debug):
    source = """main() {
        int[] kept = [];
        for (int i = 0; i < 1000; i++) { kept.push(i); string junk = `${kept}`; }
        yield 1;
    }"""
    debugger = debug(source, max_time=0, max_statements=9_000)
    debugger.run_to(debugger.sources[-1], 4)
    gauges = {each.name: each for each in debugger.gauges()}
    assert "max_time" not in gauges
    assert gauges["max_statements"].text == "2002 / 9000"
    assert gauges["max_collection_size"].used == 1_000
    assert 32_000 < gauges["max_memory"].used < 40_000
    assert gauges["max_instructions"].share == debugger.instructions / 500_000
