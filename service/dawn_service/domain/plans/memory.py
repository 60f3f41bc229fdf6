"""What one decision leaves for the next. It only saves work and keeps answers steady."""

from typing import Any, Literal

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, ValidationError

from dawn_service.domain.places.grid import Square

Rung = Literal["bip", "tvsc", "circle"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True)


class RememberedChains(_Part):
    """The last answer with backhaul. The same question gets it again, since a new search might
    find another that is just as good."""

    question: str  # a digest of all that the answer depends on
    sites: list[tuple[float, float]]
    radios: list[str]
    covered: int  # squares
    lower_bound: int
    bound_over_sites: bool
    algorithm: Rung
    optimal: bool
    improved: bool


class SitingMemory(_Part):
    """Of one siting question."""

    placement: dict[str, Any] | None = None  # the disc solver's, in its own format
    chains: RememberedChains | None = None


class FullSearch(_Part):
    """What the last cover that had a whole search, and was not just mended, was made for."""

    given: int  # a checksum of the settings, the ground and the fleet
    busy: list[Square]


class Memory(_Part):
    """It is stored as JSON between decisions."""

    # Release 0.2.0 stored this as "terrain".
    ground_version: str | None = Field(
        default=None, validation_alias=AliasChoices("ground_version", "terrain")
    )
    fewest: SitingMemory = SitingMemory()
    most: SitingMemory = SitingMemory()
    least_needed: int = 0  # vehicles
    searched: FullSearch | None = None

    @classmethod
    def read(cls, stored: object) -> "Memory":
        """What another release wrote may not fit, and can be done without."""
        try:
            return cls.model_validate(stored or {})
        except ValidationError:
            return cls()
