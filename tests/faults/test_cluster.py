"""The same deployment on a NATS cluster."""

import pytest

from dawn_service.embedded.postgres import EmbeddedPostgres
from tests.faults.checks import check_service_and_vehicles
from tests.faults.cluster import nats_cluster
from tests.faults.deployment import deployed
from tests.faults.drill import ROUNDS, SEED, Drill
from tests.faults.field import manned

pytestmark = pytest.mark.skipif(not ROUNDS, reason="needs the long run: make faults")


@pytest.fixture(scope="module")
def nodes(may_start_servers, tmp_path_factory):
    with nats_cluster(tmp_path_factory.mktemp("nodes")) as nodes:
        yield nodes


@pytest.fixture(scope="module")
def drill(nodes, tmp_path_factory):
    directory, urls = tmp_path_factory.mktemp("cluster"), [node.url for node in nodes]
    with (
        EmbeddedPostgres(directory) as database,
        deployed(directory, database.url, urls) as deployment,
        manned([api.url for api in deployment.of("api")], urls, SEED) as field,
    ):
        yield Drill(field, database.url, deployment)


@pytest.mark.timeout(400)
@pytest.mark.parametrize("round_number", range(ROUNDS))
def test_work_goes_on_without_the_node_that_served_it(drill, nodes, round_number, record_property):
    record_property("fault", "cluster node killed")
    with drill.under_replay(record_property):
        proxies = drill.deployment.holder(("reports", "dispatcher")[round_number % 2]).proxies
        node = next(n for n, proxy in zip(nodes, proxies["broker"], strict=True) if proxy.is_in_use)
        node.kill()
        try:
            drill.recovers()
            # Until the node is back, NATS may give a new subscriber an old retained order.
            # Vehicles that have forgotten theirs must end up with the newest all the same.
            drill.field.replay.play(False)
            for vehicle in drill.field.vehicles:
                vehicle.reboot()
            check_service_and_vehicles(drill.field, drill.database_url)
        finally:
            node.start()
            node.wait_until_current()
