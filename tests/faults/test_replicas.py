"""One deployment with two of each role, broken in one way after another."""

from random import Random

import pytest

from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.embedded.postgres import EmbeddedPostgres
from tests.faults.deployment import deployed
from tests.faults.drill import ROUNDS, SEED, Drill
from tests.faults.faults import LONG_RUN, SHORT_RUN, Servers
from tests.faults.field import manned
from tests.harness import TOKEN
from tests.servers import free_port


def schedule():
    faults = [*LONG_RUN] * ROUNDS or [*SHORT_RUN]
    Random(SEED).shuffle(faults)
    return faults


@pytest.fixture(scope="module")
def drill(may_start_servers, tmp_path_factory):
    directory = tmp_path_factory.mktemp("replicas")
    with (
        EmbeddedPostgres(directory) as database,
        EmbeddedBroker(directory, free_port(), TOKEN) as broker,
        deployed(directory, database.url, [broker.url]) as deployment,
        manned([api.url for api in deployment.of("api")], [broker.url], SEED) as field,
    ):
        servers = Servers(database, broker, directory / "broker" / "jetstream")
        yield Drill(field, database.url, deployment, servers)


@pytest.mark.parametrize("fault", schedule())
def test_nothing_is_lost(drill, fault, record_property):
    record_property("fault", fault)
    with drill.under_replay(record_property):
        LONG_RUN[fault](drill)
