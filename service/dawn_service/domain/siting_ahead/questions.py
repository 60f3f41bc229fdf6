"""What is asked of siting ahead."""

from dataclasses import dataclass, field
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from dawn_service.domain.ground.features import Area, Features, Line, Place
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Ints, Square
from dawn_service.domain.radio.learned import NOTHING_LEARNED, Learned
from dawn_service.domain.values import NUMERIC

MAX_SITES = 30
MAX_ROUTES = 2000
MAX_PRIORITY_AREAS = 200
FORBIDDEN_WITHIN_M = 250

Sites = Annotated[list[Place], Field(max_length=MAX_SITES)]
Walk = Annotated[
    float,
    Field(ge=0, le=50_000, description="How far from a road a site may be, if there are roads."),
]


@dataclass(frozen=True)
class Scene:
    """All that is known of the ground and the radios."""

    incident: Incident
    features: Features
    learned: Learned = NOTHING_LEARNED
    squares: Ints | None = None  # that belong to the incident, unless all of its grid does
    priorities: dict[Square, float] = field(default_factory=dict)  # those that are not 1


class PriorityArea(BaseModel):
    """Ground that counts for more, or for less."""

    area: Area
    priority: Annotated[float, Field(ge=0, le=1000), NUMERIC]


class Demand(BaseModel):
    """Where teams will be: an area, or routes. With neither, anywhere in the incident."""

    area: Area | None = None
    routes: list[Line] = Field(default=[], max_length=MAX_ROUTES)
    priorities: list[PriorityArea] = Field(
        default=[], max_length=MAX_PRIORITY_AREAS, description="They overrule the squares' own."
    )

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.area and self.routes:
            raise ValueError("give an area or routes, not both")
        return self


class SitingQuestion(Demand):
    """The best sites for so many `relays`, or the fewest that cover a `share`."""

    relays: Annotated[int, Field(ge=1, le=MAX_SITES), NUMERIC] | None = Field(
        default=None, description="With the locked ones. Beside `share`, it is the most to use."
    )
    share: Annotated[float, Field(gt=0, le=1), NUMERIC] | None = None
    walk_m: Walk = 0
    locked: Sites = Field(default=[], description="Sites that stay. They come first in the answer.")
    forbidden: list[Place] = Field(
        default=[], max_length=200, description=f"No new site is within {FORBIDDEN_WITHIN_M} m."
    )

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.relays is None and self.share is None:
            raise ValueError("give relays or share")
        if self.relays is not None and self.relays < len(self.locked):
            raise ValueError(f"relays counts the {len(self.locked)} locked sites too")
        return self


class GivenSites(Demand):
    """Sites to be assessed where they are."""

    sites: Sites


class Trial(Place):
    """A place to try a relay at."""

    others: Sites = Field(default=[], description="Sites that it may link through.")
    to: Place | None = Field(default=None, description="A handheld, to draw the profile to.")
