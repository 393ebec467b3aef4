"""The JSON Schema of `main`'s parameters."""

from copy import deepcopy
from typing import Any

from nox.analysis.model import Function
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING, ArrayType, MapType, StructType, Type
from nox.syntax import tree

_SCALARS = {INT: "integer", DOUBLE: "number", BOOLEAN: "boolean", STRING: "string"}


def schema_of(main: Function | None) -> dict[str, Any]:
    structs: list[StructType] = []
    names: dict[StructType, str] = {}

    def describe(type_: Type, *, may_be_null: bool = False) -> dict[str, Any]:
        schema: dict[str, Any] = {}
        innermost, may_be_null = schema, may_be_null or type_ is not type_.plain
        type_ = type_.plain
        while isinstance(type_, ArrayType | MapType):
            innermost, type_ = _holding(innermost, type_), type_.member(0)
        if isinstance(type_, StructType):
            if type_ not in names:
                is_taken = type_.name in names.values()  # By another module's type.
                names[type_] = f"{type_.name}.{len(names)}" if is_taken else type_.name
                structs.append(type_)
            innermost["$ref"] = f"#/$defs/{names[type_]}"
        elif type_.plain in _SCALARS:
            name = _SCALARS[type_.plain]
            innermost["type"] = name if type_ is type_.plain else [name, "null"]
        return {"anyOf": [schema, {"type": "null"}]} if may_be_null and schema else schema

    properties, required = {}, []
    for variable in main.parameters if main else []:
        node = variable.declaration
        assert isinstance(node, tree.Parameter)
        has_null_default = isinstance(node.default, tree.Literal) and node.default.value is None
        described = properties[variable.name] = describe(
            variable.type, may_be_null=has_null_default
        )
        if variable.documentation:
            described["description"] = variable.documentation
        if isinstance(node.default, tree.Literal):
            described["default"] = node.default.value
        elif node.is_required:
            required.append(variable.name)
    definitions = {}
    for struct in structs:  # Grows as fields name more structs.
        fields = {
            name: describe(type_, may_be_null=not type_.is_primitive)
            for name, type_ in struct.fields.items()
        }
        for name, default in struct.defaults.items():
            fields[name]["default"] = deepcopy(default)
        needed = list(struct.required)
        definitions[names[struct]] = {"type": "object", "properties": fields, "required": needed}
    schema = {
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }
    return schema | ({"$defs": definitions} if definitions else {})


def _holding(schema: dict[str, Any], container: ArrayType | MapType) -> dict[str, Any]:
    """Describes a container. Gives the schema of what it holds, to be filled in."""
    held: dict[str, Any] = {}
    if isinstance(container, ArrayType):
        schema.update(type="array", items=held)
    else:
        schema.update(type="object", additionalProperties=held)
        if container.key is INT:
            schema["propertyNames"] = {"pattern": "^(0|-?[1-9][0-9]*)$"}
    return held
