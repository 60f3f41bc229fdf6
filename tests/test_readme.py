import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.harness import Service, clean_environment

README = Path(__file__).parents[1] / "README.md"


@pytest.mark.skipif(
    not (shutil.which("mosquitto_pub") and shutil.which("curl")),
    reason="needs curl and Mosquitto's clients",
)
def test_the_quick_start_works_as_written_beside_the_demo(tmp_path):
    (script,) = (
        b for b in re.findall(r"```sh\n(.*?)```", README.read_text(), re.S) if "api()" in b
    )
    with Service(tmp_path, arguments=["--demo"]) as service:
        for written, ours in {
            "TOKEN=...": f"TOKEN={service.token}",
            ":8000": f":{service.port}",
            "-p 1883": f"-p {service.mqtt_port}",
        }.items():
            script = script.replace(written, ours)
        output = subprocess.check_output(
            ["sh", "-ec", script], env=clean_environment(no_proxy="*"), text=True, timeout=60
        )
    *_, waypoint, coverage = map(json.loads, output.splitlines())
    assert (waypoint["action"], waypoint["covers"]) == ("goto", [[3, 4]])
    assert [square["vehicle"] for square in coverage["dark"]] == ["truck-1"]
    printed = service.log.read_text()
    assert service.url in printed
    assert service.token in printed
    assert "Traceback" not in printed
