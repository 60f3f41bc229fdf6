"""Who is in each square, as teams arrive, leave and are counted again."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from dawn_service.domain.places.grid import Square
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.teams import Team, TeamChange


class Move(NamedTuple):
    """A team whose squares or head count have changed."""

    team: Team
    left: set[Square]  # the squares that it is no longer in


def moves_in(changes: Iterable[TeamChange]) -> list[Move]:
    """The changes that matter to squares."""
    moves = []
    for before, after in changes:
        if before is None:
            moves.append(Move(after, left=set()))
        elif before.squares != after.squares or before.responders != after.responders:
            moves.append(Move(after, left=set(before.squares) - set(after.squares)))
    return moves


def squares_touched(moves: Iterable[Move]) -> set[Square]:
    return {square for move in moves for square in (*move.left, *move.team.squares)}


def after_moves(
    squares: Mapping[Square, SquareStatus], moves: Sequence[Move], now: datetime
) -> dict[Square, SquareStatus]:
    """The squares with the teams moved. `squares` must hold all of `squares_touched`."""
    after = dict(squares)
    # Arrivals first, so that a square which one team hands to another stays busy throughout.
    for team, _ in moves:
        for square in team.squares:
            after[square] = after[square].with_team(team.id, team.responders, now)
    for team, left in moves:
        for square in left:
            after[square] = after[square].without_team(team.id)
    return after
