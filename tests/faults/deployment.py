"""Two replicas of each role as real processes, each with its own wires to the servers."""

import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from tests.harness import TOKEN, clean_environment, until
from tests.servers import free_port

ROLES = ("api", "ingest", "planner", "dispatcher")
ROLE_OF_JOB = {"reports": "ingest", "statuses": "ingest"}
# Every replica does these jobs, and only the one that has the incident sees this count rise.
WORK_OF_SHARED_JOB = {
    "ingest": "dawn_reports_total",
    "dispatcher": "dawn_report_to_waypoint_seconds_count",
}


def _as_one(urls):
    """A URL that lists the hosts of all of these."""
    first = urlsplit(urls[0])
    login = first.netloc.rpartition("@")[0]
    hosts = ",".join(urlsplit(url).netloc.rpartition("@")[2] for url in urls)
    return first._replace(netloc=f"{login}@{hosts}").geturl()


class Replica:
    def __init__(self, role, log, network, database_urls, mqtt_urls, stack):
        self.role, self.log, port = role, log, free_port()
        self.host = network.host(log.stem)
        self.url = f"http://{self.host.address}:{port}"
        database_urls, to_database = network.wires(self.host, database_urls)
        mqtt_urls, to_broker = network.wires(self.host, mqtt_urls)
        self.wires = {"database": to_database, "broker": to_broker}
        self._environment = clean_environment(
            DAWN_DATABASE_URL=_as_one(database_urls),
            DAWN_MQTT_URL=_as_one(mqtt_urls),
            DAWN_ADMIN_TOKEN=TOKEN,
        )
        self._command = [sys.executable, "-m", "dawn_service", role]
        self._command += ["--host", self.host.address, "--port", str(port)]
        self._command += ["--insecure"] if role == "api" else []
        self._command += ["--workers", "1"] if role == "planner" else []
        self._http = stack.enter_context(httpx.Client(base_url=self.url, trust_env=False))
        self.start()
        stack.callback(self.kill)

    def start(self):
        with self.log.open("a") as log:
            self.process = self.host.start(
                self._command, env=self._environment, stdout=log, stderr=subprocess.STDOUT
            )

    def kill(self):
        with suppress(psutil.NoSuchProcess):
            self.process.kill()
        self.process.wait()

    def is_ready(self):
        assert self.process.poll() is None, self.log.read_text()
        with suppress(httpx.TransportError):
            return self._http.get("/readyz").is_success

    def metric(self, name, **labels):
        """Summed over the labels that are not given."""
        families = text_string_to_metric_families(self._http.get("/metrics", timeout=30).text)
        samples = (sample for family in families for sample in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )


class Deployment:
    def __init__(self, replicas):
        self.replicas = replicas

    def of(self, role):
        return [replica for replica in self.replicas if replica.role == role]

    def wires(self, server):
        return [wire for replica in self.replicas for wire in replica.wires[server]]

    def holder(self, job):
        """The replica that does the job for the drill's incident, whose replay must be playing."""
        if work := WORK_OF_SHARED_JOB.get(job):
            before = {replica: replica.metric(work) for replica in self.of(job)}
            return until(lambda: next((r for r in before if r.metric(work) > before[r]), None), 90)

        def sole_holder():
            held = [r for r in self.of(ROLE_OF_JOB[job]) if r.metric("dawn_job_held", job=job)]
            return len(held) == 1 and held[0]

        return until(sole_holder)

    def wait_until_whole(self):
        for replica in self.replicas:
            until(replica.is_ready, 150)

    def tracebacks(self):
        logs = (replica.log.read_text() for replica in self.replicas)
        return [log for log in logs if "Traceback" in log]


@contextmanager
def deployed(directory, network, database_urls, mqtt_urls):
    """All start at once on an empty database, so they also race to migrate it."""
    with ExitStack() as stack:
        servers = network, database_urls, mqtt_urls
        deployment = Deployment(
            [
                Replica(role, directory / f"{role}-{number}.log", *servers, stack)
                for role in ROLES
                for number in (1, 2)
            ]
        )
        deployment.wait_until_whole()
        yield deployment
