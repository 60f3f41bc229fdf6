"""Each sender's last word, and whether the squares account for the people in it."""

from dataclasses import dataclass
from datetime import datetime

from dawn_service.domain.teams.reports import SquareState


def puts_people(state: SquareState | None, responders: int | None) -> bool:
    """Whether a report says that somebody is in its square."""
    return state == "busy" or (state is None and bool(responders))


@dataclass(frozen=True)
class LastReport:
    """The last report that was accepted from a sender, beside the present state of its square."""

    team: str
    row: int
    col: int
    state: SquareState | None
    responders: int | None
    at: datetime  # the time that counts
    claimed_at: datetime | None  # by the sender's clock
    received_at: datetime
    square_state: SquareState
    square_state_at: datetime | None

    @property
    def unaccounted_because(self) -> str | None:
        """Why the people that it reports are in a square that is not busy, if they are."""
        if self.square_state == "busy" or not puts_people(self.state, self.responders):
            return None
        if self.state is None:
            return "their report gave responders and no state"
        if self.square_state_at and self.square_state_at > self.received_at:
            return f"the square was reported {self.square_state} after their report"
        return f"their report is dated before one that says the square is {self.square_state}"
