"""The Kubernetes manifests and the systemd unit, as far as they can be checked with neither."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
import yaml

from dawn_service.cli import main
from tests.harness import Service, new_database

DEPLOY = Path(__file__).parents[1] / "deploy"
FILES = yaml.safe_load((DEPLOY / "kubernetes/kustomization.yaml").read_text())["resources"]
OBJECTS = [
    each
    for name in FILES
    for each in yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text())
]


def test_the_manifests_fit_the_kubernetes_schemas():
    schemas = pytest.importorskip(
        "kubernetes_validate", reason="needs a package: pip install kubernetes-validate"
    )
    for each in OBJECTS:
        schemas.validate(each, "1.33", strict=True)


@pytest.mark.parametrize("role", ["api", "ingest", "planner", "dispatcher"])
def test_each_role_has_two_unprivileged_replicas_and_a_command_that_parses(role):
    named = {(each["kind"], each["metadata"]["name"]): each["spec"] for each in OBJECTS}
    deployment = named["Deployment", f"dawn-{role}"]
    pod = deployment["template"]["spec"]
    (container,) = pod["containers"]
    assert deployment["replicas"] == 2 and pod["securityContext"]["runAsNonRoot"]
    assert all("secretKeyRef" in variable["valueFrom"] for variable in container["env"])

    _, name, *arguments = container["command"] + container.get("args", [])
    parsed = main.get_command(click.Context(main), name).make_context(name, arguments)
    assert (name, parsed.params["port"]) == (role, container["ports"][0]["containerPort"])


@pytest.mark.skipif(
    not shutil.which("systemd-analyze"), reason="needs systemd-analyze: apt install systemd"
)
def test_systemd_accepts_the_unit(tmp_path):
    unit, installed_in = tmp_path / "dawn.service", str(Path(sys.executable).parent)
    unit.write_text((DEPLOY / unit.name).read_text().replace("/opt/dawn/bin", installed_in))
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert done.returncode == 0 and unit.name not in done.stderr, done.stderr


def test_the_service_starts_with_its_home_closed_as_by_protect_home(database_server, tmp_path):
    home = tmp_path / "home"
    home.mkdir(mode=0)
    confine = []
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("needs setpriv: apt install util-linux")
        confine = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
    assert subprocess.run([*confine, "ls", home], capture_output=True).returncode

    with new_database(database_server) as url:
        # Only a driver that may use TLS looks for a key.
        service = Service(tmp_path, url.replace("sslmode=disable", "sslmode=prefer"))
        service.command = confine + service.command
        service.environment["HOME"] = str(home)
        with service:
            assert service.http.get("/api/v1/incidents").json()["items"] == []
    home.chmod(0o700)
