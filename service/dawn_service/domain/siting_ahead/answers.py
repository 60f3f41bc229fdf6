"""What siting ahead answers. A share is of the area, or of the routes' length, from 0 to 1."""

from typing import Literal

from pydantic import BaseModel, Field

from dawn_service.domain.ground.features import Place
from dawn_service.domain.values import LonAndLat


class Zone(BaseModel):
    """A GeoJSON MultiPolygon, which may be empty."""

    type: Literal["MultiPolygon"] = "MultiPolygon"
    coordinates: list[list[list[LonAndLat]]]


class NextHop(Place):
    """The next radio on the way to command."""

    name: str = Field(description='Such as "site 2", "mast north" or "command post base".')
    distance_m: float
    margin_db: float = Field(description="Over the loss at the link range on flat ground.")


class HighPoint(Place):
    """A place, as a map reader names it."""

    usng: str
    height_m: float | None = Field(description="Of the ground. Null where it is not known.")


class Site(HighPoint):
    """A relay that stands exactly at a place."""

    antenna_m: float
    range_m: float = Field(description="The incident's, for a mast that is put here.")
    linked: bool | None = Field(description="It reaches command. Null: that is assumed.")
    link: NextHop | None
    road_m: float | None = Field(description="Straight to the nearest road. Null with no roads.")
    in_no_go: bool
    text: str = Field(description="Its height, antenna, link and road, in words.")
    footprint: Zone = Field(description="All that it reaches, whether or not it is linked.")


class ChosenSite(Site):
    """One of several sites."""

    name: str
    share: float = Field(description="That it reaches.")
    sole_share: float = Field(description="That it covers, and no other relay does.")


class Heard(BaseModel):
    """The part of the area or routes that hears so many relays."""

    share: float
    zone: Zone


class Overlap(BaseModel):
    """Only relays that reach command count. Masts are among them."""

    none: Heard
    one: Heard
    two: Heard = Field(description="Or more.")


class SitingAnswer(BaseModel):
    """Sites, and what they cover together with the masts."""

    text: str
    sites: list[ChosenSite]
    covered_share: float
    priority_share: float | None = Field(description="Weighted by priority, if any is set.")
    masts_share: float = Field(description="With no site at all.")
    curve: list[float] = Field(
        description="The share for each number of relays from 1: of the best sites found for that"
        " number or, for given sites, of the first so many."
    )
    next_share: float | None = Field(description="With one more relay. Null for given sites.")
    overlap: Overlap
    assumptions: list[str]


class SitingProgress(BaseModel):
    """One line of a search's stream. The last has the `answer`, or an `error`."""

    stage: str
    done: float = Field(description="From 0 to 1.")
    answer: SitingAnswer | None = None
    error: str | None = None


class PlacedObstacle(Place):
    """The ground that cuts deepest into a path."""

    distance_m: float
    height_m: float
    above_sight_m: float = Field(description="Over the line between the antennas.")


class SiteProfile(BaseModel):
    """The ground from a site to a handheld, or to another radio."""

    to: Place
    to_name: str | None = Field(description="Of the other radio. Null for a handheld.")
    distances_m: list[float]
    heights_m: list[float | None] = Field(description="Null where there is no elevation.")
    antenna_m: float
    handheld_m: float = Field(description="The antenna at the far end.")
    loss_db: float | None = Field(description="Null if some of the ground is not known.")
    allowed_db: float
    reach_m: float = Field(description="No path longer than this holds, whatever its loss.")
    served: bool
    obstacle: PlacedObstacle | None = Field(description="Null if the antennas see each other.")


class TriedSite(Site):
    """What a relay would do at one place."""

    profile: SiteProfile | None = Field(
        description="To `to` if it was given. Otherwise to its link or, if it has none, to the"
        " nearest radio that reaches command. Null with no elevation, or nothing to draw it to."
    )
