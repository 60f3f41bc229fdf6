from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import settings

from dawn_service.workers.garbage import collect_seldom, defer_collection
from tests import servers
from tests.harness import Incident, Service, new_database

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
defer_collection()

pytest_plugins = ["tests.sorting", "tests.skips"]


def pytest_collection_finish():
    collect_seldom()


@pytest.fixture(scope="session")
def shared():
    """The folder of test inputs that may lie beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs a shared/ folder of test inputs beside the checkout")
    return folder


@pytest.fixture(scope="session")
def database_server(may_start_servers):
    with servers.database_server() as url:
        yield url


@pytest.fixture(scope="session")
def session_service(database_server, tmp_path_factory):
    directory = tmp_path_factory.mktemp("service")
    with (
        new_database(database_server) as database_url,
        servers.broker() as mqtt_url,
        Service(directory, database_url, mqtt_url, tak=True) as running,
    ):
        yield running
    assert "Traceback" not in running.log.read_text(), running.log.read_text()


@pytest.fixture(scope="module")
def service(session_service):
    """An incident left open would be planned and watched for the rest of the session."""
    yield session_service
    for each in session_service.http.get("/api/v1/incidents").json()["items"]:
        if not each["closed_at"]:
            session_service.http.post(f"/api/v1/incidents/{each['id']}/close")


@pytest.fixture
def make_incident(service):
    with ExitStack() as stack:

        def make(**fields):
            incident = stack.enter_context(Incident(service, **fields))
            stack.callback(incident.call, "POST", "/close")
            return incident

        yield make


@pytest.fixture
def incident(make_incident):
    """40 × 40 squares of 250 m, with a range of 450 m: one relay covers at most 2 × 2."""
    return make_incident()
