"""A search for sites, run a step at a time so that the worker's other callers get their turns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from uuid import UUID, uuid4

from dawn_service.domain.siting_ahead.answers import SitingProgress
from dawn_service.domain.siting_ahead.questions import Scene, SitingQuestion

MAX_AT_ONCE = 2


@dataclass(frozen=True)
class Search:
    """Each call takes the next step. A worker that has not seen it before starts it afresh."""

    scene: Scene = field(compare=False)
    question: SitingQuestion = field(compare=False)
    id: UUID = field(default_factory=uuid4)

    def __call__(self) -> SitingProgress:
        return next(_steps(self))


@lru_cache(MAX_AT_ONCE)
def _steps(asked: Search) -> Iterator[SitingProgress]:
    # Importing it loads the solver, which the API's own process can do without.
    from dawn_service.domain.siting_ahead.search import search

    return search(asked.scene, asked.question)
