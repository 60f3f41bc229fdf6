"""Scenario files."""

from pydantic import ValidationError

from dawn_service.errors import DawnError, explain
from dawn_service.importers.json_text import parse_json
from dawn_service.sim.scenarios.scenario import Scenario


def parse_scenario(text: str) -> Scenario:
    try:
        return Scenario.model_validate(parse_json(text))
    except ValidationError as error:
        raise DawnError(explain(error)) from None
