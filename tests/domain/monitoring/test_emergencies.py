from datetime import UTC, datetime, timedelta

import pytest

from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.ground.features import Place
from dawn_service.domain.monitoring.emergencies import MAX_OPEN_PER_DEVICE, Call, after_call
from dawn_service.errors import Conflict

NOW = datetime(2026, 3, 1, tzinfo=UTC)
HERE = Place(lat=39.8, lon=-121.6)
PHONE = IssuedDevice.model_construct(id="phone", team="alpha", vehicle=None)


def call(key, place=None):
    return Call(key, "Ana", "911 Alert", place)


def test_a_repeat_with_no_fix_keeps_the_first_time_and_the_last_place():
    first = after_call(call("a", HERE), PHONE, [], NOW)
    again = after_call(call("a"), PHONE, [first], NOW + timedelta(minutes=1))
    assert (again.id, again.since, again.place) == (first.id, NOW, HERE)


def test_a_device_at_its_limit_may_still_repeat_and_holds_up_no_other():
    full = [after_call(call(str(n)), PHONE, [], NOW) for n in range(MAX_OPEN_PER_DEVICE)]
    with pytest.raises(Conflict):
        after_call(call("one more"), PHONE, full, NOW)
    assert after_call(call("0", HERE), PHONE, full, NOW).place == HERE
    other = PHONE.model_copy(update={"id": "other"})
    assert after_call(call("0"), other, full, NOW).id not in {each.id for each in full}
