"""Scenario files."""

import logging
from typing import Any

from pydantic import ValidationError

from dawn_service.domain.ground.features import Gateway, Mast
from dawn_service.errors import DawnError, explain
from dawn_service.importers.json_text import parse_json
from dawn_service.importers.messages import listed
from dawn_service.sim.scenarios.scenario import Scenario

log = logging.getLogger(__name__)


def parse_scenario(text: str) -> Scenario:
    document = parse_json(text)
    try:
        scenario = Scenario.model_validate(document)
    except ValidationError as error:
        raise DawnError(explain(error)) from None
    _tell_unused(document)
    return scenario


def _tell_unused(document: Any) -> None:
    """Masts and gateways may come from a service's answer, so other fields are no fault."""
    for kind, model in (("masts", Mast), ("gateways", Gateway)):
        given = {field for each in document.get(kind, {}).values() for field in each}
        if others := sorted(given - model.model_fields.keys()):
            log.warning("Not used: other fields of %s: %s", kind, listed(others))
