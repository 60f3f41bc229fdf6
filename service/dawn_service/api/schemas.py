"""Prints the API's OpenAPI schemas as one JSON Schema, for `make console-types`."""

import json
from typing import Any

from fastapi import FastAPI

from dawn_service.api.app import guarded_routes


def as_json_schema() -> dict[str, Any]:
    """An object with a property for each model, so that TypeScript can look one up by name."""
    app = FastAPI()
    app.include_router(guarded_routes())
    models = {
        name: _simplified(model) for name, model in app.openapi()["components"]["schemas"].items()
    }
    return {
        "title": "Schemas",
        "properties": {name: {"$ref": f"#/components/schemas/{name}"} for name in models},
        "required": list(models),
        "components": {"schemas": models},
    }


def _simplified(schema: Any) -> Any:
    """Drops titles, which would each become a type, and writes tuples as draft 7 does.

    Every field becomes required, since an answer has even those that are at their default.
    """
    if isinstance(schema, list):
        return [_simplified(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    plain = {
        "items" if key == "prefixItems" else key: _simplified(value)
        for key, value in schema.items()
        if key not in ("title", "properties")
    }
    if "$ref" in plain:  # with a description beside it, the model would be copied
        return {"$ref": plain["$ref"]}
    if fields := schema.get("properties"):
        plain["properties"] = {name: _simplified(field) for name, field in fields.items()}
        plain["required"] = list(fields)
    return plain


if __name__ == "__main__":
    print(json.dumps(as_json_schema()))
