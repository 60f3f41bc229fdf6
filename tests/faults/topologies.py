"""Where a deployment and its servers run."""

from collections import namedtuple
from contextlib import ExitStack, contextmanager

from tests.faults.deployment import deployed
from tests.faults.drill import SEED, Drill
from tests.faults.field import manned
from tests.faults.hosts.brokers import Mosquitto, NatsCluster
from tests.faults.hosts.network import private_network
from tests.faults.hosts.postgres import ReplicatedPostgres
from tests.faults.loopback import Broker, Loopback, Postgres
from tests.harness import TOKEN
from tests.servers import free_port

Servers = namedtuple("Servers", "database broker")

_BROKERS_ON_HOSTS = {"mosquitto": Mosquitto, "nats": NatsCluster}


@contextmanager
def drill_on(topology, directory):
    with ExitStack() as stack:
        if topology == "loopback":
            network = Loopback(stack)
            database = stack.enter_context(Postgres(directory))
            broker = stack.enter_context(Broker(directory, free_port(), TOKEN))
        else:
            network = stack.enter_context(private_network(directory))
            broker = _BROKERS_ON_HOSTS[topology](network)
            database = ReplicatedPostgres(network)
        deployment = stack.enter_context(deployed(directory, network, database.urls, broker.urls))
        api_urls = [api.url for api in deployment.of("api")]
        field = stack.enter_context(manned(api_urls, broker.urls, SEED))
        yield Drill(field, database.url, deployment, Servers(database, broker))
