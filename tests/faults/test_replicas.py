"""On each topology, one deployment with two of each role, broken in one way after another."""

from random import Random

import pytest

from tests.faults.drill import ROUNDS, SEED, TOPOLOGIES
from tests.faults.faults import BY_TOPOLOGY, SHORT_RUN
from tests.faults.topologies import drill_on

pytestmark = pytest.mark.timeout(400)


def schedule():
    for topology in TOPOLOGIES:
        faults = [*BY_TOPOLOGY[topology]] * ROUNDS or [*SHORT_RUN]
        Random(SEED).shuffle(faults)
        yield from ((topology, fault) for fault in faults)


@pytest.fixture(scope="module")
def drill(may_start_servers, topology, tmp_path_factory):
    with drill_on(topology, tmp_path_factory.mktemp(topology)) as drill:
        yield drill


@pytest.mark.parametrize(("topology", "fault"), list(schedule()), scope="module")
def test_nothing_is_lost(drill, topology, fault, record_property):
    record_property("fault", f"{topology}: {fault}")
    with drill.under_replay(record_property):
        BY_TOPOLOGY[topology][fault](drill)
