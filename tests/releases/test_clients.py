"""A program written against a release still works, on the data that the release stored."""

import json
import subprocess
import sys

import pytest

from tests.harness import Service, new_database
from tests.releases.stored import DUMPS, load


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_a_releases_client_works_on_its_migrated_database(dump, database_server, tmp_path):
    client = dump.with_name(f"client_{dump.stem.replace('.', '_')}.py")
    stored_token = json.loads(dump.with_suffix(".json").read_text())["token"]
    with new_database(database_server) as url:
        load(dump, url)
        with Service(tmp_path, url) as service:
            command = [sys.executable, client, service.url, stored_token, service.mqtt_url]
            done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in service.log.read_text()
