"""On each topology, one deployment with two of each role, broken in one way after another."""

from random import Random

import pytest

from tests.faults.drill import ROUNDS, SEED, TOPOLOGIES
from tests.faults.faults import BY_TOPOLOGY, SHORT_RUN
from tests.faults.topologies import drill_on

pytestmark = pytest.mark.timeout(400)


def pytest_generate_tests(metafunc):
    faults = [*BY_TOPOLOGY[metafunc.cls.topology]] * ROUNDS or [*SHORT_RUN]
    Random(SEED).shuffle(faults)
    metafunc.parametrize("fault", faults)


@pytest.fixture(scope="class")
def drill(may_start_servers, request, tmp_path_factory):
    topology = request.cls.topology
    with drill_on(topology, tmp_path_factory.mktemp(topology)) as drill:
        yield drill


class OnTopology:
    def test_nothing_is_lost(self, drill, fault, record_property):
        record_property("fault", f"{self.topology}: {fault}")
        with drill.under_replay(record_property):
            BY_TOPOLOGY[self.topology][fault](drill)


class TestLoopback(OnTopology):
    topology = "loopback"
    __test__ = topology in TOPOLOGIES


class TestMosquitto(OnTopology):
    topology = "mosquitto"
    __test__ = topology in TOPOLOGIES


class TestNats(OnTopology):
    topology = "nats"
    __test__ = topology in TOPOLOGIES
