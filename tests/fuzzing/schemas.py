"""Random schemas. What `jsonschema` accepts must pass through a tool unchanged, both ways, and a
schema that is then damaged must still give a signature that a recording can hold."""

import json
from random import Random

from jsonschema import Draft202012Validator

import nox
from nox.analysis.tool_texts import tool_text
from nox.plugins.tools.schemas import Tool
from nox.plugins.tools.toolbox import Toolbox

NAMES = ["id", "items", "type", "a-b", "result", "Node", "天"]
SCALARS = {"integer": [0, 7], "number": [1, 2.5], "string": ["", "a"], "boolean": [True, False]}
JUNK = [None, True, 3, "", "#", "null", [], [[]], [None], {}, {"$ref": "#"}, {"type": []}]
SOURCE = "main(json given) { return Shop.echo(given as Shop.EchoArgs); }"
ALLOWED = nox.Policy([nox.Allow("plugin")])


def trial(seed):
    random = Random(seed)
    schema = _root(random)
    value = _value(random, schema, schema, 0)
    is_valid = Draft202012Validator(schema).is_valid(value)
    result = _echo(schema, value)
    if is_valid:
        is_lone = list(schema["properties"]) == ["result"]
        assert result.ok, result.error
        assert result.data == (value.get("result") if is_lone else value)
    for _ in range(3):
        holder = random.choice(list(_objects(schema)))
        key = random.choice([*holder, "allOf", "anyOf", "enum", "$ref", "required", "title"])
        holder[key] = json.loads(json.dumps(random.choice(JUNK)))
    if recording := _echo(schema, value).recording:
        nox.Recording(recording.to_json())
    return "a valid value" if is_valid else "another value"


def described(seed):
    return json.dumps(_root(Random(seed)))


def _echo(schema, value):
    async def echo(tool, arguments):
        return arguments

    shop = Toolbox("shop", [Tool("echo", None, schema, schema)], echo)
    assert "Shop.echo(" in tool_text(shop._namespace.functions["echo"])
    runtime = nox.Runtime(modules=[shop], permissions=ALLOWED)
    return runtime.run(SOURCE, {"given": value}, record=True)


def _root(random):
    return _object(random, 0) | {"$defs": {"A": _object(random, 1), "B": _schema(random, 1, "A")}}


def _object(random, depth):
    names = random.sample(NAMES, random.randint(1, 3))
    members = {name: _schema(random, depth + 1) for name in names}
    return {"type": "object", "properties": members, "required": names[: random.randint(0, 2)]}


def _schema(random, depth, references="AB"):
    kind = random.choice(list(SCALARS))

    def inner():
        return _schema(random, depth + 1, references)

    makers = [
        lambda: {"type": kind},
        lambda: {
            "type": [kind, random.choice(["null", "integer"] if kind != "integer" else ["null"])]
        },
        lambda: {"enum": SCALARS[kind][:1] + random.choice([[], [None], ["b"]])},
        lambda: {"const": random.choice([None, *SCALARS[kind]])},
        lambda: {"$ref": f"#/$defs/{random.choice(references)}"},
        lambda: {"type": "array", "items": inner()},
        lambda: {"type": "object", "additionalProperties": inner()},
        lambda: {"anyOf": [inner(), random.choice([{"type": "null"}, inner()])]},
        lambda: {"allOf": [_object(random, depth) for _ in range(random.randint(1, 2))]},
        lambda: _object(random, depth),
    ]
    return random.choice(makers if depth < 4 else makers[:5])()


def _value(random, schema, root, depth):
    """Most often a valid one."""

    def inner(part):
        return _value(random, part, root, depth + 1)

    if depth > 8:
        return None
    match schema:
        case {"$ref": reference}:
            return inner(root["$defs"][reference[-1]])
        case {"anyOf": branches}:
            return inner(random.choice(branches))
        case {"allOf": parts}:
            return {key: each for part in parts for key, each in (inner(part) or {}).items()}
        case {"enum": choices}:
            return random.choice(choices)
        case {"const": only}:
            return only
        case {"items": items}:
            return [inner(items) for _ in range(random.randint(0, 2))]
        case {"additionalProperties": held}:
            return {"key": inner(held)}
        case {"properties": members, "required": required}:
            given = (name for name in members if name in required or random.random() < 0.5)
            return {name: inner(members[name]) for name in given}
    kind = schema["type"] if isinstance(schema["type"], str) else random.choice(schema["type"])
    return random.choice(SCALARS.get(kind, [None]))


def _objects(value):
    if isinstance(value, dict):
        yield value
    for part in value.values() if isinstance(value, dict) else value:
        yield from _objects(part) if isinstance(part, dict | list) else ()
