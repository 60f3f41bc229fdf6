"""The frame around each fault: the replay runs, the fault strikes, and everything is checked."""

import os
import time
from contextlib import contextmanager
from random import Random

from tests.faults.checks import check_everything, eventually
from tests.harness import until

# `make faults` sets these. With no rounds given, the run is the short one.
SEED = int(os.environ.get("DAWN_TEST_FAULT_SEED") or 1)
ROUNDS = int(os.environ.get("DAWN_TEST_FAULT_ROUNDS") or 0)
TOPOLOGIES = (os.environ.get("DAWN_TEST_FAULT_TOPOLOGIES") or "loopback").split()


class Drill:
    def __init__(self, field, database_url, deployment=None, servers=None):
        self.field, self.deployment, self.servers = field, deployment, servers
        self._database_url = database_url
        self.random = Random(SEED)

    @property
    def database_url(self):
        """The primary's, which a failover changes."""
        return self.servers.database.url if self.servers else self._database_url

    @contextmanager
    def under_replay(self, record_property):
        self._record = record_property
        self._wait_until_whole()
        self.field.replay.play(True)
        self.let_reports_come()
        try:
            yield
        finally:
            self.field.replay.play(False)
        self._wait_until_whole()
        check_everything(self.field, self.database_url)
        assert not self.deployment or not self.deployment.tracebacks()

    def let_reports_come(self):
        """A seeded number of them, so that faults strike at varied points of the work."""

        def written():
            return sum(len(notebook.written) for notebook in self.field.notebooks)

        wanted = written() + self.random.randint(1, 20 if ROUNDS else 5)
        until(lambda: written() >= wanted or self.field.replay.is_ahead)

    def is_said(self, *parts, cause=""):
        """`/readyz` names these parts, each with this cause."""

        def check():
            health_errors = self.field.operator.health_errors()
            said = dict(each.partition(": ")[::2] for each in health_errors.split("; "))
            assert all(part in said and cause in said[part] for part in parts), health_errors

        eventually(check)

    def recovers(self, since=None):
        """Times how long it takes, by default from now, until the service does all of its work."""
        started = since or time.monotonic()
        self.field.round_trip()
        until(lambda: not self.field.operator.health_errors(), 90)
        self._record("recovery_s", time.monotonic() - started)

    def _wait_until_whole(self):
        if self.deployment:
            self.deployment.wait_until_whole()
        until(lambda: all(device.is_on_air for device in self.field.devices), 90)
