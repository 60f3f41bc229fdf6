"""Replays, started from the console."""

from fastapi import APIRouter
from pydantic import BaseModel

from dawn_service.api.context import Service
from dawn_service.domain.incidents.exercise import Exercise
from dawn_service.store.db import audit

router = APIRouter(prefix="/exercises", tags=["exercises"])


class Scenarios(BaseModel):
    scenarios: list[str]


class Started(BaseModel):
    incident: str


@router.get("")
async def list_scenarios(service: Service) -> Scenarios:
    return Scenarios(scenarios=service.stage.scenarios)


@router.post("", status_code=201)
async def start_exercise(exercise: Exercise, service: Service) -> Started:
    """Plays simulated teams and vehicles in a new incident. Closing that incident stops them."""
    incident = await service.stage.start(exercise)
    async with service.database.transaction() as connection:
        await audit.record(connection, incident)
    return Started(incident=incident)
