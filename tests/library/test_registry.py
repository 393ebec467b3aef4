"""What holds for every function of the library, so that a new one is held to it too."""

import pytest

import nox
from nox.analysis import analyse
from nox.analysis.loading import SourceFile
from nox.library import STANDARD_LIBRARY
from nox.library.registry import Gather, Group, Lambda, Parameter, Registry
from nox.library.types import (
    ANY_MAP,
    BOOLEAN,
    CHOSEN,
    DOUBLE,
    ELEMENT,
    GIVEN,
    INT,
    JSON,
    KEY,
    STRING,
    TYPE_NAME,
)

GROUPS = [*STANDARD_LIBRARY.namespaces.values(), *STANDARD_LIBRARY.receivers.values()]
FUNCTIONS = [function for group in GROUPS for function in group.declared]
ORDINARY = {STRING: '"a"', INT: "0", DOUBLE: "1.0", BOOLEAN: "true", TYPE_NAME: "Item"}
ORDINARY |= {KEY: ORDINARY[STRING], GIVEN.array: "[1]"}
ORDINARY[STANDARD_LIBRARY.receivers["Xml.Element"].receiver] = 'Xml.parse("<a><a/></a>")'
EXTREMES = {
    STRING: ['""', '"é😀\\u0000"', 'Json.parse(`"\\ud800"`) as string'],
    INT: ["-1", "9223372036854775807", "-9223372036854775808"],
    DOUBLE: ["0.0 / 0.0", "-1.0 / 0.0", "1.7e308", "5e-324"],
    JSON: ["null", "[]", "{}", 'Json.parse("1")', "cyclic()"],
    JSON.array: ["[]", "[cyclic()]", "[{}]", "[{ a: cyclic() }]"],
    INT.array: ["[]", "[-1]", "[256]", "[240, 159]"],
    ELEMENT: ["null", "cyclic()"],
    ANY_MAP: ["{}", "{ a: cyclic() }", '{ "": null }'],
}
PRELUDE = """
type Item { int a; }
json cyclic() { json list = []; list.push(list); return list; }
"""


def call(function, receiver, arguments):
    owner = function.owner
    held = {ELEMENT.array: "json[]", ANY_MAP: "map<string, json>"}.get(
        owner.receiver, owner.receiver
    )
    declared = f"{held} it = {receiver};" if held else ""
    head = "it" if held else owner.name
    source = f"{PRELUDE} main() {{ {declared} {head}.{function.name}({', '.join(arguments)}); }}"
    return nox.Runtime(limits=nox.Limits(max_time="20s")).run(source)


def ordinary(type_):
    if isinstance(type_, Lambda) and type_.gather is Gather.CALLS:
        return 'x => Http.request("GET", "a", x)'
    if isinstance(type_, Lambda):
        taken = "(total, x)" if type_.gather is Gather.TOTAL else "x"
        return f"{taken} => {ORDINARY.get(type_.gives, 'x')}"
    return ORDINARY.get(type_) or ("[]" if type_.held_as is list else "{}")


def varied(function, choose):
    """Calls with one value at a time replaced by each of `choose(type, refuses_null)`."""
    receiver, parameters = function.owner.receiver, function.parameters
    usual = [ordinary(each.type) for each in parameters]
    usual_receiver = "[{ a: 1 }]" if receiver is ELEMENT.array else receiver and ordinary(receiver)
    if receiver:
        refuses_null = not (receiver.is_primitive or function.accepts_null_receiver)
        for value in choose(JSON.array if receiver is ELEMENT.array else receiver, refuses_null):
            yield call(function, value, usual)
    for index, parameter in enumerate(parameters):
        for value in choose(parameter.type, parameter.refuses_null):
            yield call(function, usual_receiver, [*usual[:index], value, *usual[index + 1 :]])


def each_function(wanted=lambda function: True):
    chosen = [function for function in FUNCTIONS if wanted(function)]
    return pytest.mark.parametrize("function", chosen, ids=lambda function: function.full_name)


def refuses_some_null(function):
    receiver = function.owner.receiver
    if receiver and not receiver.is_primitive and not function.accepts_null_receiver:
        return True
    return any(each.refuses_null and each.type is not TYPE_NAME for each in function.parameters)


@each_function(refuses_some_null)
def test_null_is_a_null_access_error(function):
    results = list(
        varied(function, lambda type_, refuses: ["null"] * (refuses and type_ is not TYPE_NAME))
    )

    assert {result.error and result.error.type for result in results} == {"NullAccessError"}


def takes_extremes(function):
    """The longest sleep has a case of its own."""
    has_inputs = function.parameters or function.owner.receiver not in (None, BOOLEAN)
    return has_inputs and function.full_name != "Date.sleep"


@each_function(takes_extremes)
def test_an_extreme_value_gives_a_result_or_an_error_of_the_language(function):
    results = list(varied(function, lambda type_, _: EXTREMES.get(type_, [])))

    assert results
    for result in results:
        assert result.ok or result.error.type not in ("CompilationError", "TimeoutError")


def library_with_structs():
    group = Group("Tree", is_added=True)
    node = group.struct("Node", name=STRING, tags=STRING.array.keyed_by(STRING))
    node.fields["children"] = node.array
    group.declare(node, "root")(lambda: None)
    row = Parameter("Row", TYPE_NAME, wants_struct=True)
    group.declare(CHOSEN.array, "rows", row, takes_type=True)(lambda wanted: [])
    return Registry({group.name: group}, STANDARD_LIBRARY.receivers)


@pytest.mark.parametrize(
    ("statement", "codes"),
    [
        ('Tree.Node _ = Tree.root(); string _s = _.children[0].tags["a"][0];', []),
        ("int _ = Tree.rows(Item)[0].a;", []),
        ("Tree.rows(Tree.root());", ["E0618"]),
    ],
)
def test_a_signature_may_declare_a_struct_or_take_ones_name(statement, codes):
    entry = SourceFile("main.nox", "main.nox", f"{PRELUDE} main() {{ {statement} }}")

    checked = analyse(entry, None, library=library_with_structs())

    assert [each.code for each in checked.diagnostics] == codes


def test_every_function_is_documented():
    assert [each.full_name for each in FUNCTIONS if not each.documentation.endswith(".")] == []
