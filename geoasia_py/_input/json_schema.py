"""A JSON Schema of a file's keys, for completion in editors. It allows the short forms that the reader allows."""

from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from geoasia_py._input.keys import Keys


def json_schema(root: type[Keys]) -> dict[str, Any]:
    blocks: dict[str, Any] = {}

    def block(keys: type[Keys]) -> dict[str, Any]:
        if keys.__name__ not in blocks:
            blocks[keys.__name__] = own = {"type": "object", "additionalProperties": False, "properties": {"<<": {}}}
            for name, field in keys.model_fields.items():
                own["properties"][field.alias or name] = {"description": field.description, **of(field.annotation)}  # type: ignore[index]
        return {"$ref": f"#/definitions/{keys.__name__}"}

    def of(kind: Any) -> dict[str, Any]:
        origin, parts = get_origin(kind), get_args(kind)
        if origin is Annotated:
            return of(parts[0])
        if origin in (Union, UnionType):
            return {"anyOf": [of(part) for part in parts if part is not NoneType]}
        if origin is Literal:
            return {"enum": [*parts, *["OCR"] * ("ocr" in parts)]}
        if origin is list:
            return {"anyOf": [{"type": "array", "items": of(parts[0])}, of(parts[0])]}
        if origin is tuple:
            return {"type": ["array", "number", "string"], "items": [of(part) for part in parts]}
        if origin is dict:
            return {"type": "object", "additionalProperties": of(parts[1])}
        if isinstance(kind, type) and issubclass(kind, Keys):
            key, kinds = kind.kinds
            named = [{"allOf": [block(own)], "properties": {key: {"const": name}}} for name, own in kinds.items()]
            return {
                "anyOf": [*(named or [block(kind)]), *[{"type": ["number", "string", "array"]}] * bool(kind.shorthand)]
            }
        if isinstance(kind, type) and issubclass(kind, tuple):
            return {"type": "array"}
        return {} if kind is Any else {"type": "boolean" if kind is bool else ["number", "string"]}

    return {"$schema": "http://json-schema.org/draft-07/schema#", "allOf": [block(root)], "definitions": blocks}
