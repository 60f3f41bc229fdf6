"""A map or an aerial photograph to draw an incident on. It has no bearing on cover."""

from typing import NamedTuple

from pydantic import BaseModel, Field

MAX_CREDIT_LENGTH = 300


class BackgroundSummary(BaseModel):
    """A picture on the incident's UTM zone, north up. `rows` and `cols` count its pixels."""

    name: str = Field(description="Of the file that it was read from.")
    credit: str = Field(description="Plain text, to be shown wherever the picture is.")
    west_m: float
    north_m: float
    cell_m: float
    rows: int
    cols: int
    digest: str
    notes: list[str]


class Background(NamedTuple):
    summary: BackgroundSummary
    picture: bytes  # WebP, transparent where the file has nothing
