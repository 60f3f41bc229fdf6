"""Schemas of the bodies that are read by the same code as an MQTT message, and not by FastAPI."""

from typing import Any

from pydantic import BaseModel


def one_or_many(model: type[BaseModel]) -> dict[str, Any]:
    """For a route's `openapi_extra`."""
    one = model.model_json_schema()
    schema = {"anyOf": [one, {"type": "array", "items": one}]}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}
