import pytest
from hypothesis import given
from hypothesis import strategies as st
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from nox.cli.commands.repl import COMMAND
from nox.cli.console import Console
from nox.cli.options import CommandLine
from nox.cli.repl_front import ReplFront
from nox.repl.commands import take
from nox.repl.completion import SessionCompleter, signature_hint
from nox.repl.shell import Shell

DEFINITIONS = """
import "shapes.nox" as shapes;
type Order { string sku; int count; }
Order[] orders = [{ sku: "a", count: 1 }];
int cost(Order order, int each = 2, int ...extras[]) { return each; }
json reply = { items: [{ title: 1, "content-type": 2, "a\\"\\u001b": 3 }], total: 1 };
map<string, int> ages = { ann: 1, bob: 2 };
int row = 0;
"a"
"""


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("completion")
    (folder / "shapes.nox").write_text("type Square { int side; } int area(Square s) { return 1; }")
    (folder / "data").mkdir()
    (folder / "data/a b.csv").touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        shell = Shell(ReplFront(CommandLine(COMMAND, []), Console()))
        take(shell, DEFINITIONS)
        yield shell


def offers(shell, text, *, is_asked=True):
    event = CompleteEvent(completion_requested=is_asked, text_inserted=not is_asked)
    found = SessionCompleter(shell).get_completions(Document(text), event)
    return {each.text: each.display_meta_text for each in found}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("or", "orders"),
        ("co", "cost continue"),
        ("math", "Math"),
        ("Math.sq", "sqrt"),
        ("1 + Math.sq", "sqrt"),
        ("shapes.", "area Square"),
        ("void f(shapes.Sq", "Square"),
        ("orders.pu", "push"),
        ("orders[0].co", "count cost"),
        ("orders[0].sku.up", "upper"),
        ("_.up", "upper"),
        ("5.toS", "toString"),
        ("(1 + 2.0).toF", "toFixed"),
        ("cost(orders[0], [orders.len", "length"),
        ("`a ${orders.len", "length"),
        ("if (orders.len", "length"),
        ("int n = orders.len", "length"),
        ("void f(Order one) {\n  foreach (Order other in orders) {\n o", "other one orders"),
        ("int cost(string one) {\n  if (true) { int only = 1; }\n return on", "one"),
        ("void f(Order one) {\n  while (true) { yield one.sk", "sku"),
        ("for (int index = 0; ind", "index"),
        ("foreach (Order each in orders) { each.sk", "sku"),
        ('"or', ""),
        ("// or", ""),
        ("`or", ""),
        ("missing.", ""),
        ("reply.to", "total toString"),
        ("1 + reply?.items[row].ti", "title"),
        ('reply["items"][0].content', '["content-type"]'),
        ('reply.items[0]["a', r"a\"\u001b"),
        ('reply.getInt("', "items total"),
        ('reply.contains("', ""),
        ('ages["b', "bob"),
        ("ages.an", ""),
        ("reply.items[1].ti", ""),
        ("cost(null).reply.to", ""),
        ('File.read("', "data/ shapes.nox"),
        ('File.exists("data/a ', "b.csv"),
        ('import "s', "hapes.nox"),
        ('import "data/', ""),
        ('File.read("\\u0000/', ""),
        (":edit co", "cost"),
        (":l", "load limits"),
        (":limits max_ti", "max_time"),
        (":load sha", "pes.nox"),
        (":doc string.up", "upper"),
        (":type orders.po", "pop"),
    ],
)
def test_what_is_offered(shell, text, expected):
    assert list(offers(shell, text)) == expected.split()


def test_members_come_unasked_with_their_types_and_signatures(shell):
    found = offers(shell, "orders[0].", is_asked=False)
    assert (found["sku"], found["has"]) == ("string sku", "boolean has(string key)")
    assert offers(shell, "ord", is_asked=False) == {}


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("Math.pow(", "double base"),
        ('Math.pow([1, 2].length(), "a,', "double exponent"),
        ("Math.pow(cost(", "Order order"),
        ("orders[0].cost(", "int each = 2"),
        ("cost(null, 1, 2, 3, ", "int ...extras[]"),
        (":time shapes.area({ side: 1, ", "Square s"),
        ("Math.pow(1, 2)", None),
        ("if (", None),
    ],
)
def test_the_parameter_being_written_is_marked(shell, text, marked):
    hint = dict(signature_hint(shell, Document(text)))
    assert hint.get("class:status.current") == marked


@given(st.lists(st.sampled_from([*DEFINITIONS.split(), *'.(){}[]`",:\n', "${", "_"]), max_size=9))
def test_half_written_text_defines_nothing(shell, pieces):
    before = [table.copy() for table in shell.workbench.names.tables()]
    for text in ("".join(pieces), " ".join(pieces) + "."):
        offers(shell, text)
        signature_hint(shell, Document(text))
    assert list(shell.workbench.names.tables()) == before
