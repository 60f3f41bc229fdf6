from datetime import UTC, datetime, timedelta

import pytest

from dawn_service.domain.clocks import ClockReading, DeviceClock, step_between, step_while_stopped

NOON = datetime(2026, 3, 1, 12, tzinfo=UTC)
FIRST = ClockReading(NOON, 100, 100)


def later(shown_s, asked_s, answered_s):
    return ClockReading(NOON + timedelta(seconds=shown_s), 100 + asked_s, 100 + answered_s)


@pytest.mark.parametrize("by_s", [3600, -3600, 3])
def test_a_step_is_the_clocks_move_less_the_time_that_passed(by_s):
    assert step_between(FIRST, later(10 + by_s, 10, 10)).by_s == by_s


def test_a_slow_answer_is_no_step():
    assert step_between(FIRST, later(55, 1, 60)) is None


def test_a_step_while_stopped_leaves_no_contact_fresh():
    last_contact_at = NOON + timedelta(hours=1)
    step = step_while_stopped(NOON, last_contact_at, silence_limit_s=300)
    assert NOON - step.carry(last_contact_at) == timedelta(seconds=300)


@pytest.mark.parametrize(("late_messages", "behind_s"), [(2, 0), (3, 128)])
def test_a_device_whose_clock_was_right_is_slow_only_after_three_like_lags(late_messages, behind_s):
    clock = DeviceClock().after(NOON, NOON)
    for number in range(1, late_messages + 1):
        received_at = NOON + timedelta(seconds=40 * number)
        clock = clock.after(received_at - timedelta(seconds=128), received_at)
    assert clock.behind_s == behind_s
