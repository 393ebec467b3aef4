"""Maps, nullables and defaults, as they cross between a host and a script."""

import pytest

import nox

SOURCE = """
type Car { string name; double? power = null; int doors = 4; }
main(map<int, Car> cars, int? most = 3, map<string, double?[]> marks = {}) {
    return { cars: cars, most: most, marks: marks };
}
"""


def test_arguments_are_checked_and_given_their_defaults():
    arguments = {"cars": {"7": {"name": "a", "power": 90}}, "most": None, "marks": {"m": [1, None]}}

    result = nox.Runtime().run(SOURCE, arguments)

    assert result.value == (
        '{"cars":{"7":{"name":"a","power":90.0,"doors":4}},"most":null,"marks":{"m":[1.0,null]}}'
    )
    assert arguments["cars"]["7"] == {"name": "a", "power": 90}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"cars": {"seven": {"name": "a"}}}, 'the key "seven"'),
        ({"cars": {7: {"name": "a"}}}, "a key that is not a string"),
        ({"cars": {"7": {}}}, "`7.name` is missing"),
        ({"cars": {}, "most": 1.5}, "must be an int?"),
    ],
)
def test_an_argument_that_does_not_fit_is_named(arguments, cause):
    assert cause in nox.Runtime().run(SOURCE, arguments).error.message


@pytest.mark.parametrize(("word", "most"), [("5", 5), ("null", None)])
def test_a_nullable_on_the_command_line(word, most, cli, write):
    assert cli("run", write("a.nox", SOURCE), "--cars", "{}", "--most", word).json["most"] == most


def test_the_schema():
    schema = nox.Runtime().compile(SOURCE).schema

    assert schema["properties"] == {
        "cars": {
            "type": "object",
            "additionalProperties": {"$ref": "#/$defs/Car"},
            "propertyNames": {"pattern": "^(0|-?[1-9][0-9]*)$"},
        },
        "most": {"anyOf": [{"type": "integer"}, {"type": "null"}], "default": 3},
        "marks": {
            "type": "object",
            "additionalProperties": {"type": "array", "items": {"type": ["number", "null"]}},
        },
    }
    car = schema["$defs"]["Car"]
    assert (car["required"], car["properties"]["doors"]["default"]) == (["name"], 4)


@pytest.mark.parametrize("isolation", ["none", "process"])
def test_a_plugin_takes_maps_as_json_and_may_have_nullables(isolation):
    plugin = nox.Module("Stock")

    @plugin.function
    def level(counts: dict[str, int], name: str, otherwise: float | None = None) -> float | None:
        return counts.get(name, otherwise)

    @plugin.function
    def counts() -> dict[str, int]:
        return {"tea": 2}

    source = """main() {
        var counts = Stock.counts() as map<string, int>;
        return [Stock.level(counts, "tea"), Stock.level(counts, "x"), Stock.level(counts, "x", 1)];
    }"""

    runtime = nox.Runtime(modules=[plugin], isolation=isolation)

    assert runtime.run(source).value == "[2.0,null,1.0]"


def test_a_lambda_adds_its_effects_and_those_of_a_function_named_for_one(cli, write):
    source = """
    string setting(string name) { return Env.get("LANG"); }
    main(string[] names) { return names.map(setting).map(n => File.read(`data/${n}`)); }
    """

    flags = cli("check", "--permissions", "--json", write("a.nox", source)).json["flags"]

    assert sorted(flags) == ["--allow-env=LANG", "--allow-file-read=data"]
