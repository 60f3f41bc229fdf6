import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.harness import Service, clean_environment, until

README = Path(__file__).parents[1] / "README.md"


@pytest.mark.skipif(
    not (shutil.which("mosquitto_pub") and shutil.which("curl")),
    reason="needs two clients: apt install curl mosquitto-clients",
)
@pytest.mark.timeout(600)
def test_the_quick_start_works_as_written_beside_the_demo(may_start_servers, tmp_path):
    (script,) = (
        b for b in re.findall(r"```sh\n(.*?)```", README.read_text(), re.S) if "api()" in b
    )
    with Service(tmp_path, token=None, arguments=["--demo"]) as service:
        token = until(lambda: re.search(r"Token +(\w+)", service.log.read_text()))[1]
        for written, ours in {
            "TOKEN=...": f"TOKEN={token}",
            ":8000": f":{service.port}",
            "-p 1883": f"-p {service.mqtt_port}",
        }.items():
            script = script.replace(written, ours)
        output = subprocess.check_output(
            ["sh", "-ec", script], env=clean_environment(no_proxy="*"), text=True, timeout=60
        )
        # A command finds the token in the data directory, and the broker through the service.
        service.token = service.mqtt_url = None
        replayed = service.dawn("replay", "paper", "--data-dir", service.data_dir, "--speed", 9000)
    assert "tick 21/21" in replayed and "is clear" in replayed
    *_, waypoint, coverage = map(json.loads, output.splitlines())
    assert (waypoint["action"], waypoint["covers"]) == ("goto", [[3, 4]])
    assert [square["vehicle"] for square in coverage["dark"]] == ["truck-1"]
    printed = service.log.read_text()
    assert f"{service.url}/#token={token}" in printed
    assert "Traceback" not in printed
