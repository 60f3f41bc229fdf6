"""What planning gives out."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, computed_field

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.places.grid import Square
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.plans.memory import Memory, Rung


class Post(BaseModel):
    """A place for a relay, and the busy squares that are its to cover."""

    lat: float
    lon: float
    tolerance_m: float
    covers: list[Square]
    shares: list[Square] = Field(default=[], description="Squares that it covers with others.")

    @property
    def squares(self) -> list[Square]:
        return self.covers + self.shares

    @computed_field  # type: ignore[prop-decorator]
    @property
    def usng(self) -> str:
        return reference_of(self.lat, self.lon)


class Relay(Post):
    """A post with the vehicle that is sent to it."""

    vehicle: str
    dark_if_lost: int = Field(default=0, description="Responders, chains included.")
    why: str | None = Field(default=None, description="Whom it is for, and what it gains.")


class LinkEnd(BaseModel):
    """A vehicle at its waypoint, a mast or a gateway."""

    kind: Literal["vehicle", "mast", "gateway"]
    id: str
    lat: float
    lon: float


class Link(BaseModel):
    """One hop on the way to command. It holds wherever its vehicles park within tolerance."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    from_: LinkEnd = Field(alias="from")
    to: LinkEnd = Field(description="The end that is nearer to command.")


class Loss(BaseModel):
    """What goes dark if one vehicle is lost, with all that reaches command only through it."""

    vehicle: str
    responders: int
    squares: list[Square]
    averted_by: list[str] = Field(
        default=[], description="Spares that stand by, and keep all of it covered while they stay."
    )


class MastCover(BaseModel):
    """The busy squares that a mast serves."""

    mast: str
    covers: list[Square]


class GatewayCover(BaseModel):
    """The busy squares that a gateway with a range serves."""

    gateway: str
    covers: list[Square]


class LeftOut(BaseModel):
    """A busy square that no vehicle can get within range of."""

    row: int
    col: int
    reason: Literal["no_allowed_site", "no_route", "no_backhaul", "no_elevation"]


class Gain(Post):
    """Where one more vehicle would do the most, and what it would add."""

    responders: int
    weight: float = Field(description="Responders times priority.")


class PlanSummary(BaseModel):
    """A plan's totals."""

    algorithm: Rung = Field(
        default="bip", description="The lowest rung that any part of the answer came from."
    )
    optimal: bool = Field(default=True, description="True only when proven.")
    provisional: bool = Field(
        default=False, description="Made by a plain rung while the solver compiles; it is redone."
    )
    improved: bool = Field(default=False, description="Local search bettered the greedy cover.")
    lower_bound: int = Field(default=0, description="No cover has fewer relays.")
    bound_over_sites: bool = Field(
        default=False, description="`lower_bound` holds for the sites tried, as on hills."
    )
    relays_needed: int = 0
    shortfall: int = Field(default=0, description="How many more vehicles full cover needs.")
    busy_count: int = 0
    covers_most: bool = Field(
        default=True, description="Proven: this fleet could not cover more weight."
    )


class Plan(PlanSummary):
    """Where relays go, and what that leaves out. A square that is not shared is listed once."""

    relays: list[Relay] = []
    staged: list[Relay] = Field(
        default=[], description="Vehicles with a waypoint but nothing to cover."
    )
    unstaffed: list[Post] = Field(
        default=[], description="Where more vehicles would go, if the rest stayed."
    )
    uncovered: list[Square] = Field(default=[], description="Busy squares that no relay covers.")
    unreachable: list[LeftOut] = Field(
        default=[], description="Those that no more vehicles would cover."
    )
    next_vehicles: list[Gain] = []
    masts: list[MastCover] = []
    gateways: list[GatewayCover] = []
    bridges: list[Relay] = Field(default=[], description="Vehicles that only carry links.")
    links: list[Link] = []
    losses: list[Loss] = Field(default=[], description="For each vehicle sent, the worst first.")
    assumes_backhaul: bool = Field(
        default=True, description="With no gateway or no `link_range_m`, no link is checked."
    )

    @property
    def sent(self) -> list[Relay]:
        """Every vehicle that has a waypoint."""
        return self.relays + self.bridges + self.staged


@dataclass(frozen=True)
class Decision:
    """A plan, with what follows from it."""

    plan: Plan
    orders: dict[str, Order]  # by vehicle, only those that change
    memory: Memory  # to hand back in the next Situation
    revisit_at: datetime | None  # when to decide again, even if nothing has changed
