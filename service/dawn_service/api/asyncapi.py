"""The MQTT topics as an AsyncAPI document, from the models that read and write their payloads."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from inspect import signature
from typing import Annotated, Any, Literal

from fastapi import APIRouter
from pydantic import Field, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, JsonSchemaValue
from pydantic_core import core_schema

from dawn_service.domain.fleet.orders import Waypoint
from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.radio.checks import MAX_CHECKS_PER_MESSAGE, RadioCheck
from dawn_service.domain.teams.reports import MAX_REPORTS_PER_MESSAGE, Receipt, Report
from dawn_service.domain.teams.team_messages import TeamPosition
from dawn_service.domain.values import ID_RULE, MAX_MESSAGE_BYTES
from dawn_service.mqtt import topics

router = APIRouter()


@dataclass(frozen=True)
class _Channel:
    topic: Callable[[str, str], str]
    action: Literal["send", "receive"]  # as the service sees it
    payload: Any
    summary: str
    retained: bool = False

    @property
    def mode(self) -> JsonSchemaMode:
        return "serialization" if self.action == "send" else "validation"


_CHANNELS = {
    "reports": _Channel(
        topics.reports,
        "receive",
        Report | Annotated[list[Report], Field(max_length=MAX_REPORTS_PER_MESSAGE)],
        "A team's report, or an array applied as one change. Resend each until it has a receipt.",
    ),
    "receipts": _Channel(topics.receipts, "send", Receipt, "One for each report, once committed."),
    "position": _Channel(
        topics.position, "receive", TeamPosition, "Where a device of a team on the roster is."
    ),
    "radio_check": _Channel(
        topics.radio_check,
        "receive",
        RadioCheck | Annotated[list[RadioCheck], Field(max_length=MAX_CHECKS_PER_MESSAGE)],
        "Whether a team's radio was heard at a place. An `id` or `at` marks a repeat.",
    ),
    "waypoint": _Channel(
        topics.waypoint,
        "send",
        Waypoint,
        "A vehicle's order, resent until echoed. An empty message clears it: the incident is gone.",
        retained=True,
    ),
    "status": _Channel(
        topics.status, "receive", Status, "A vehicle's state and place; `offline` is its last will."
    ),
}


class _Draft7(GenerateJsonSchema):
    """AsyncAPI's schemas extend draft 7, which has no `prefixItems`."""

    def tuple_schema(self, schema: core_schema.TupleSchema) -> JsonSchemaValue:
        described = super().tuple_schema(schema)
        if "prefixItems" in described:
            described["items"] = described.pop("prefixItems")
        return described


@router.get("/asyncapi.json", include_in_schema=False)
async def describe_topics() -> dict[str, Any]:
    payloads, models = TypeAdapter.json_schemas(
        [(name, each.mode, TypeAdapter(each.payload)) for name, each in _CHANNELS.items()],
        ref_template="#/components/schemas/{model}",
        schema_generator=_Draft7,
    )
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "DAWN",
            "version": version("dawn-dispatch"),
            "description": "MQTT 3.1.1, or 5 on a broker that has it; the embedded one does not."
            " Unknown fields are ignored."
            f" A message may have {MAX_MESSAGE_BYTES:,} bytes."
            " Meshtastic gateways use their own topics and payloads, which are not listed here.",
        },
        "defaultContentType": "application/json",
        "channels": {
            name: _channel(name, each, payloads[name, each.mode])
            for name, each in _CHANNELS.items()
        },
        "operations": {
            f"{each.action}_{name}": _operation(name, each) for name, each in _CHANNELS.items()
        },
        "components": {"schemas": models["$defs"]},
    }


def _channel(name: str, channel: _Channel, payload: JsonSchemaValue) -> dict[str, Any]:
    parameters = signature(channel.topic).parameters
    return {
        "address": channel.topic(*(f"{{{parameter}}}" for parameter in parameters)),
        "parameters": {
            each: {"description": f"The {each}'s id: {ID_RULE}."} for each in parameters
        },
        "messages": {name: {"payload": payload}},
    }


def _operation(name: str, channel: _Channel) -> dict[str, Any]:
    return {
        "action": channel.action,
        "summary": channel.summary,
        "channel": {"$ref": f"#/channels/{name}"},
        "bindings": {"mqtt": {"qos": 1, "retain": channel.retained, "bindingVersion": "0.2.0"}},
    }
