"""What a user can say about an import, the same on the command line and over REST."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from dawn_service.domain.ground.background import MAX_CREDIT_LENGTH
from dawn_service.domain.incidents.incident import IsExercise, Policy
from dawn_service.domain.names import id_of
from dawn_service.domain.teams.reports import MAX_CI
from dawn_service.domain.values import Id, Lat, Lon, is_id
from dawn_service.errors import DawnError, explain


def _commas(form: str) -> BeforeValidator:
    def split(text: str) -> list[str]:
        if text.count(",") != form.count(","):
            raise ValueError(f"must be {form} in degrees")
        return text.split(",")

    return BeforeValidator(split)


def _class_and_weight(text: str) -> tuple[str, str]:
    name, equals, weight = text.rpartition("=")
    if not equals:
        raise ValueError("must be CLASS=NUMBER")
    return name, weight


def _layer_and_use(text: str) -> tuple[str, str]:
    layer, _, use = text.rpartition("=")
    return layer, use.strip().casefold()


def _field_and_value(text: str) -> tuple[str, str]:
    title, equals, value = text.partition("=")
    if not (title and equals):
        raise ValueError("must be FIELD=VALUE")
    return title, value


def _one_or_more(given: object) -> object:
    return [given] if isinstance(given, str) else given


Use = Literal["damage", "perimeter", "roads", "unused"]


_Ci = Annotated[float, Field(ge=0, le=MAX_CI)]
_Text = WithJsonSchema({"type": "string"})
_Box = Annotated[tuple[Lon, Lat, Lon, Lat], _commas("WEST,SOUTH,EAST,NORTH"), _Text]
_Weight = Annotated[tuple[str, _Ci], BeforeValidator(_class_and_weight), _Text]
_Role = Annotated[tuple[str, Use], BeforeValidator(_layer_and_use), _Text]
_Where = Annotated[tuple[str, str], BeforeValidator(_field_and_value), _Text]
_Corner = Annotated[tuple[Annotated[float, Field(ge=-80, le=84)], Lon], _commas("LAT,LON"), _Text]


Unit = Literal["m", "ft"]


class Given(BaseModel):
    """The options that come with files."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def given(cls, values: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise DawnError(explain(error)) from None


class BackgroundReading(Given):
    """How to read a background."""

    credit: str = Field(
        default="", max_length=MAX_CREDIT_LENGTH, description="It overrules the file's own."
    )


class _Placed(Given):
    crs: str | None = Field(default=None, description="An EPSG code for files that name none.")


class DemandReading(_Placed):
    """How to read the area or routes that sites are to cover."""


class ElevationReading(_Placed):
    """How to read elevation files."""

    unit: Unit | None = Field(default=None, description="Of heights. It overrules the files' own.")


class Reading(_Placed):
    """How to read map files."""

    layer: list[str] = Field(default=[], description="Layers to use, by any part of the name.")
    role: Annotated[list[_Role], BeforeValidator(_one_or_more)] = Field(
        default=[], max_length=100, description="LAYER=ROLE: damage, perimeter, roads or unused."
    )
    where: Annotated[list[_Where], BeforeValidator(_one_or_more)] = Field(
        default=[], max_length=100, description="FIELD=VALUE of the features to keep."
    )


class Options(Reading):
    """The user's choices for an import. What is left out is inferred from the files."""

    square_m: Annotated[float, Field(ge=1, le=50_000)]
    fire: str | None = Field(default=None, description="The one fire to keep, by name.")
    value: str | None = Field(default=None, description="The column of damage, or `none`.")
    weight: list[_Weight] = Field(default=[], description="CLASS=NUMBER")
    threshold: _Ci | None = Field(default=None, description="Leaves out all that weighs less.")
    box: _Box | None = Field(default=None, description="WEST,SOUTH,EAST,NORTH to crop to.")
    corner: _Corner | None = Field(default=None, description="LAT,LON of a matrix's north-west.")
    ci: _Ci = Field(default=10, gt=0, description="Of each square, when no file holds damage.")
    elevation_unit: Unit | None = Field(default=None, description="It overrules the files' own.")
    no_roads: bool = False
    id: Id | None = None
    name: str | None = None
    range_m: float | None = None
    policy: Policy = "minimum"
    exercise: IsExercise = False
    dry_run: bool = False

    @model_validator(mode="before")
    @classmethod
    def _id_may_be_a_name(cls, given: Any) -> Any:
        name = given.get("id") if isinstance(given, Mapping) else None
        if not (name and isinstance(name, str)) or is_id(name):
            return given
        return {**given, "id": id_of(name, "incident"), "name": given.get("name") or name}

    @model_validator(mode="after")
    def _box_has_area(self) -> Self:
        if not self.box:
            return self
        west, south, east, north = self.box
        if not (west < east and south < north):
            raise ValueError("box: west must be less than east, and south less than north")
        return self
