"""From schemas to types, and the calls of a namespace that has no protocol behind it."""

import json

import pytest

import nox
from nox.host.primer import signatures
from nox.plugins.tools.schemas import Tool, signatures_of
from nox.plugins.tools.spelling import function_names, namespace_names
from nox.plugins.tools.toolbox import Toolbox, ToolError
from tests.fuzzing import schemas
from tests.support.tool_server import INTEGER, ORDER, STRING, record

NULL = {"type": "null"}
TREE = {
    "$ref": "#/$defs/Node",
    "$defs": {"Node": record(["kids"], n=INTEGER, kids={"type": "array", "items": {"$ref": "#"}})},
}


def run(body, takes=None, gives=None, reply=None, before="", **options):
    """Gives the result, and the arguments of each call of `Shop.act`."""
    calls = []

    async def call(tool, arguments):
        calls.append(arguments)
        if isinstance(reply, Exception):
            raise reply
        return arguments if reply is None else reply

    shop = Toolbox("shop", [Tool("act", "Acts.", takes or record(), gives)], call)
    with nox.Runtime(modules=[shop], permissions=lambda _: nox.Granted(), **options) as runtime:
        return runtime.run(f"{before} main() {{ {body} }}"), calls


@pytest.mark.parametrize(
    ("schema", "spelt"),
    [
        ({"type": "number"}, "double"),
        ({"type": ["integer", "null"]}, "int?"),
        ({"type": ["integer", "number"]}, "double"),
        ({"type": "boolean", "nullable": True}, "boolean?"),
        ({"anyOf": [{"type": "array", "items": {"oneOf": [INTEGER, NULL]}}, NULL]}, "int?[]?"),
        ({"anyOf": [{"const": "a"}, {"const": "b"}]}, "string"),
        ({"anyOf": [{"anyOf": [{"not": {}}, INTEGER]}, NULL]}, "int?"),
        ({"enum": [1, 2, None]}, "int?"),
        ({"allOf": [{"$ref": "#/definitions/a~1b"}]}, "string"),
        ({"allOf": [record(a=INTEGER), record(b=STRING)]}, "X"),
        ({"type": "object", "additionalProperties": INTEGER}, "int{}"),
        ({"type": "array"}, "json[]"),
        ({"type": "array", "prefixItems": [INTEGER], "items": STRING}, "json[]"),
        ({"anyOf": [INTEGER, STRING]}, "json"),
        ({"enum": [1, "a"]}, "json"),
        ({"type": "object"}, "json"),
        (record(a=INTEGER) | {"oneOf": [record(b=STRING)]}, "json"),
        ({"$ref": "https://example.invalid/schema"}, "json"),
        ({"$ref": "#/properties/x"}, "json"),
        ({"type": "array", "items": {"$ref": "#/properties/x"}}, "json[]"),
        ({"type": 3, "properties": 4, "enum": {}, "anyOf": 5}, "json"),
        (True, "json"),
    ],
)
def test_the_type_of_a_schema(schema, spelt):
    root = record(x=schema) | {"definitions": {"a/b": STRING}}

    found = signatures_of("s", "S", [Tool("t", None, root)])

    assert found["structs"]["TArgs"]["x"]["type"] == spelt


def family(root, age=INTEGER):
    """Two models that hold each other, with one of them also written out, as pydantic does."""
    models = {
        "Person": record(["pet"], pet={"$ref": "#/$defs/Pet"}) | {"title": "Person"},
        "Pet": record(owner={"$ref": "#/$defs/Person"}, age=age) | {"title": "Pet"},
    }
    return json.loads(json.dumps(models[root] | {"$defs": models}))


def test_a_model_that_holds_its_own_kind_is_one_type_in_every_tool():
    outputs = {"a": family("Person"), "b": family("Pet"), "c": family("Person", age=STRING)}

    found = signatures_of("s", "S", [Tool(name, None, {}, each) for name, each in outputs.items()])

    gives = [each["gives"]["type"] for each in found["functions"].values()]
    assert gives == ["Person", "Pet", "CPerson"]
    assert {
        name: [field["type"] for field in fields.values()]
        for name, fields in found["structs"].items()
    } == {
        "Person": ["Pet"],
        "Pet": ["Person", "int"],
        "CPerson": ["CPet"],
        "CPet": ["CPerson", "string"],
    }


def test_a_long_chain_in_one_tool_keeps_no_others_models_apart():
    links = {f"p{n}": record(next={"$ref": f"#/properties/p{n - 1}"}) for n in range(100)}
    chain = record(**{name: link | {"title": "Link"} for name, link in links.items()})
    tools = [Tool("a", None, {}, family("Pet")), Tool("b", None, {}, family("Pet"))]

    found = signatures_of("s", "S", [*tools, Tool("c", None, chain)])

    assert [found["functions"][name]["gives"]["type"] for name in "ab"] == ["Pet", "Pet"]


def test_a_field_in_any_alphabet_is_shown_as_it_is_written():
    takes = record(**{"城市": STRING, "a\u202e": STRING})

    shown = signatures([Toolbox("shop", [Tool("act", None, takes)], None)])

    assert '    string "城市";\n    string "a\\u202e";\n' in shown


def test_what_a_random_schema_allows_passes_through_unchanged():
    assert "a valid value" in set(map(schemas.trial, range(100)))


def test_hostile_schemas_make_few_structs():
    doubling = {
        f"d{n}": record(**{key: {"$ref": f"#/$defs/d{n + 1}"} for key in "ab"}) for n in range(500)
    }
    merging = {f"d{n}": {"allOf": [{"$ref": f"#/$defs/d{n + 1}"}] * 2} for n in range(500)}
    deep = {}
    for _ in range(5000):
        deep = record(a=deep)
    wide = record(**{f"f{n}": record(a=STRING) for n in range(20_000)})
    rooted = [{"$ref": "#/$defs/d0", "$defs": each} for each in (doubling, merging)]

    for schema in (*rooted, deep, wide):
        assert len(json.dumps(signatures_of("s", "S", [Tool("t", None, schema, schema)]))) < 10_000


def test_odd_and_clashing_names_are_distinct_in_any_order():
    tools = [
        "get_order",
        "get-order",
        "getOrder",
        "3d.view",
        "天气",
        "API-get-user",
        "LIST_ALL",
        "é",
    ]

    names = function_names(tools)

    assert names == function_names(reversed(tools))
    assert list(names.values())[2:4] == ["getOrder", "_3dView"]
    assert list(names.values())[5:] == ["apiGetUser", "listAll", "e"]
    assert names["get_order"] == function_names(["get_order", "get order"])["get_order"]
    assert len(set(names.values())) == len(tools)
    assert list(namespace_names(["my-shop", "file", "game"], ["Game"]).values()) == [
        "MyShop",
        "FileTools",
        "GameTools",
    ]


@pytest.mark.usefixtures("each_isolation")
@pytest.mark.parametrize("mode", ["interpreted", "compiled"])
def test_what_is_left_out_is_not_sent_and_reads_as_null(mode):
    takes = record("abc", a=INTEGER, b=STRING, c={"type": ["string", "null"]})
    body = """
        Shop.ActArgs args = {};
        yield args.a ?? 7;
        Shop.act(args);
        args.a = 1;
        Shop.act(args);
        Shop.act({ b: null, c: null });
        Shop.act();"""

    result, calls = run(body, takes, mode=mode)

    assert (list(result.yields), calls) == (["7"], [{}, {"a": 1}, {"c": None}, {}])


@pytest.mark.usefixtures("each_isolation")
@pytest.mark.parametrize(
    ("last_line", "message"),
    [
        ('Shop.act({ id: 1, stauts: "open", lines: [] });', "has no field `stauts` to give"),
        ('Shop.act({ id: 1, status: "opne", lines: [] });', 'Expected "open" or "paid", but'),
        ('Shop.act({ id: 1, status: "open", lines: [{ sku: "a" }] });', "lacks `price`"),
        ('order.status = true ? "paid" : "lost";', 'but this is "lost"'),
        ("return order.lines[0].prise;", "`Shop.Line` has no field `prise`"),
        ("Shop.akt();", "`Shop` has no function `akt`"),
        ("Shop.Ordre other = order;", "`Shop` has no type `Ordre`"),
        ("Shop.act();", "takes 1 argument"),
    ],
)
def test_a_mistake_in_the_last_line_is_refused_before_the_first_call(last_line, message):
    first = 'Shop.Order order = Shop.act({ id: 1, status: "open", lines: [] });'

    result, calls = run(f"{first}\n{last_line}", ORDER, ORDER)

    assert (result.error.type, calls) == ("CompilationError", [])
    assert message in result.error.message


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("{ id: 1, colour: 2 }", "It may be given `note`."),
        ('{ id: 1, note: "", colour: 2 }', "Remove it."),
        ("{}", "Give a value to each that is not optional."),
        ("7", "Write an object, with fields such as `id`."),
        ("null as Misspelt", "`Shop.ActArgs` has no field `nite`, and `Misspelt` has."),
        ("null as Short", "`Short` lacks the field `id`."),
        ("null as Wordy", "It holds a string where an int is needed."),
    ],
)
def test_the_advice_on_an_argument_is_about_what_a_script_can_change(given, advice):
    types = """type Misspelt { int id; string nite; }
        type Short { string note; } type Wordy { string id; }"""

    result, _ = run(f"Shop.act({given});", record(["note"], id=INTEGER, note=STRING), before=types)

    assert result.error.suggestion == advice


def test_the_name_of_a_field_stays_text_in_a_diagnostic():
    takes = record(**{"colour\x1b": STRING})

    lacking, misspelt = (
        run(f"Shop.act({each});", takes)[0].error for each in ("{}", "{ colour: 1 }")
    )

    assert lacking.message.endswith("lacks `colour\\x1b`.")
    assert misspelt.suggestion == "Did you mean `colour\\x1b`?"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ('status: "lo" + "st", lines: []', '`status` is "lost", not "open" or "paid"'),
        ('status: "open", lines: [null]', "`lines[0]` is null, not a Shop.Line"),
        ('status: "open", lines: [{ sku: "a", price: Math.pow(10, 999) }]', "JSON cannot hold"),
    ],
)
def test_what_only_a_run_can_tell_is_refused_before_the_call(given, message):
    result, calls = run(f"Shop.act({{ id: 1, {given} }});", ORDER)

    assert (result.error.type, calls) == ("TypeError", [])
    assert message in result.error.message


def test_a_struct_of_another_name_will_do_only_if_it_has_the_fields():
    body = 'Item[] all = [{ sku: "a", %s: 2 }]; Shop.act({ id: 1, status: "open", lines: all });'

    _, calls = run(body % "price", ORDER, before="type Item { string sku; int price; }")
    refused, _ = run(body % "cost", ORDER, before="type Item { string sku; int cost; }")

    assert calls[0]["lines"] == [{"sku": "a", "price": 2}]
    assert refused.error.type == "CompilationError"


@pytest.mark.usefixtures("each_isolation")
def test_a_recursive_schema_is_typed_at_every_depth():
    body = "return Shop.act({ n: 1, kids: [{ n: 2, kids: [{ n: 3 }] }] }).kids[0].kids[0].n + 1;"

    assert run(body, TREE, TREE)[0].data == 4


@pytest.mark.parametrize("mode", ["interpreted", "compiled"])
def test_a_field_with_an_odd_name_is_written_in_quotes(mode):
    odd = record(**{"max-age": INTEGER, "type": STRING})
    body = """
        var got = Shop.act({ "max-age": 1, type: "t" });
        got["max-age"] += 2;
        return `${got["max-age"] * 2}${got.type}`;"""

    assert run(body, odd, odd, mode=mode)[0].data == "6t"


def test_the_forms_of_a_result():
    lone = record(result={"type": "array", "items": {"type": "number"}})

    assert run("return Shop.act()[0] / 2;", gives=lone, reply={"result": [1]})[0].data == 0.5
    assert run("return Shop.act() + 1;", gives=INTEGER, reply=2)[0].data == 3
    assert run("return Shop.act().length();", reply="text")[0].data == 4


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (ToolError("No."), "No."),
        (KeyError("k"), "KeyError: 'k'"),
        ({"id": 1, "status": "lost", "lines": []}, '`status` is "lost", not "open" or "paid".'),
        ({"id": 1, "status": None, "lines": []}, "`status` is null, not a string."),
        ({"id": 2**70, "status": "open", "lines": []}, "does not fit in 64 bits."),
    ],
)
def test_a_failure_can_be_caught_and_names_the_server(reply, cause):
    result, _ = run("try { Shop.act(); } catch (Error e) { return e; }", None, ORDER, reply)

    assert result.data.startswith("`Shop.act` failed, at the server `shop`: ")
    assert result.data.endswith(cause)
