"""The JSON Schema of `main`'s parameters."""

from typing import Any

from nox.analysis.model import Function
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING, ArrayType, StructType, Type
from nox.syntax import tree

_SCALARS = {INT: "integer", DOUBLE: "number", BOOLEAN: "boolean", STRING: "string"}


def schema_of(main: Function | None) -> dict[str, Any]:
    structs: list[StructType] = []
    names: dict[StructType, str] = {}

    def describe(type_: Type, *, may_be_null: bool = False) -> dict[str, Any]:
        schema: dict[str, Any] = {}
        innermost = schema
        while isinstance(type_, ArrayType):
            innermost.update(type="array", items={})
            innermost, type_ = innermost["items"], type_.element
        if isinstance(type_, StructType):
            if type_ not in names:
                is_taken = type_.name in names.values()  # By another module's type.
                names[type_] = f"{type_.name}.{len(names)}" if is_taken else type_.name
                structs.append(type_)
            innermost["$ref"] = f"#/$defs/{names[type_]}"
        elif type_ in _SCALARS:
            innermost["type"] = _SCALARS[type_]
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
        elif node.default is None and not node.is_variadic:
            required.append(variable.name)
    definitions = {}
    for struct in structs:  # Grows as fields name more structs.
        fields = {
            name: describe(type_, may_be_null=not type_.is_primitive)
            for name, type_ in struct.fields.items()
        }
        definitions[names[struct]] = {"type": "object", "properties": fields, "required": [*fields]}
    schema = {
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }
    return schema | ({"$defs": definitions} if definitions else {})
