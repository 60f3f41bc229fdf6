"""Who is in a square, as teams move, check out and come back."""

from dataclasses import replace
from datetime import timedelta

from dawn_service.domain.teams.occupancy import after_moves, moves_in, squares_touched
from dawn_service.domain.teams.roster import checked_out, must_be_judged_at_once, rejoined
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.teams import Team
from tests.domain.situations import NOW, make_incident

HERE, THERE = (1, 1), (1, 2)
LATER = NOW + timedelta(minutes=1)
SETTINGS = make_incident().settings
ALPHA = Team("alpha", "Alpha", 4, NOW, squares=(HERE,))
BRAVO = Team("bravo", "Bravo", 3, NOW, squares=(THERE,))


def after(squares, changes, now=LATER):
    moves = moves_in(changes)
    blank = {key: SquareStatus(*key) for key in squares_touched(moves)}
    return after_moves(blank | squares, moves, now)


def manned():
    return after({}, [(None, ALPHA), (None, BRAVO)], NOW)


def test_a_square_that_is_handed_over_stays_busy_throughout():
    changes = [(ALPHA, replace(ALPHA, squares=((5, 5),))), (BRAVO, replace(BRAVO, squares=(HERE,)))]
    squares = after(manned(), changes)
    assert (squares[HERE].teams, squares[HERE].occupied_since) == ({"bravo": 3}, NOW)
    assert squares[5, 5].occupied_since == LATER
    assert not squares[THERE].is_busy


def test_a_new_head_count_reaches_the_square_and_a_new_name_does_not():
    assert after(manned(), [(ALPHA, replace(ALPHA, responders=9))])[HERE].head_count == 9
    assert moves_in([(ALPHA, replace(ALPHA, name="A"))]) == []


def test_a_team_that_checks_out_leaves_its_square_and_keeps_its_dark_time():
    gone = checked_out(replace(ALPHA, dark_since=NOW), LATER)
    assert not after(manned(), [(ALPHA, gone)])[HERE].is_busy
    assert rejoined(ALPHA, gone).dark_s(LATER + timedelta(hours=1)) == 60


def test_a_team_never_keeps_the_cover_of_a_place_that_it_has_left():
    assert must_be_judged_at_once(None, ALPHA, SETTINGS)
    assert must_be_judged_at_once(ALPHA, replace(ALPHA, outside=((-1, 1),)), SETTINGS)
    assert not must_be_judged_at_once(ALPHA, replace(ALPHA, heard_at=LATER), SETTINGS)
