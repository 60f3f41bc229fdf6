"""TLS on loopback, and the refusal to go beyond it without."""

import asyncio
import json
import shutil

import httpx
import pytest
from click.testing import CliRunner

from dawn_service.cli import main
from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.errors import DawnError
from dawn_service.mqtt.link import Link
from dawn_service.tls import Certificate, Trust
from tests.access.certificates import make_certificate, make_dated_certificate
from tests.harness import GRID, until
from tests.servers import free_port


@pytest.fixture(params=["up", "api"])
def refusal(request, tmp_path):
    """Each command lacks something more, so that it cannot listen even where it is allowed to."""
    (tmp_path / "file").touch()
    environment = {"DAWN_DATABASE_URL": None, "DAWN_DATA_DIR": str(tmp_path / "file" / "data")}

    def run(*arguments):
        done = CliRunner().invoke(main, [request.param, *map(str, arguments)], env=environment)
        (line,) = done.stderr.splitlines()
        return None if "data directory" in line or "DAWN_DATABASE_URL" in line else line

    return run


def test_beyond_loopback_takes_tls_or_insecure(refusal, tmp_path):
    certificate, key = make_certificate(tmp_path, "dawn")
    for host in ("0.0.0.0", "::", "", "0"):
        assert "--tls-cert and --tls-key, or --insecure" in refusal("--host", host)
    for host in ("127.0.0.1", "::1", "localhost"):
        assert not refusal("--host", host)
    assert not refusal("--host", "0.0.0.0", "--insecure")
    assert not refusal("--host", "0.0.0.0", "--tls-cert", certificate, "--tls-key", key)


def test_a_bad_certificate_gets_one_line(refusal, tmp_path):
    (certificate, key), (_, other_key) = (make_certificate(tmp_path, name) for name in "ab")
    assert "both" in refusal("--tls-cert", certificate)
    assert "either" in refusal("--tls-cert", certificate, "--tls-key", key, "--insecure")
    assert "and its key" in refusal("--tls-cert", certificate, "--tls-key", other_key)
    assert "cannot read" in refusal("--tls-cert", certificate, "--tls-key", tmp_path / "none")


def test_clients_verify_and_nothing_is_served_in_the_clear(secure, tmp_path):
    stranger, _ = make_certificate(tmp_path, "stranger")
    listing = ["token", "list", "--url", secure.url, "--token", secure.token]
    for trust in ([], ["--ca-file", str(stranger)]):
        assert "check --ca-file" in CliRunner().invoke(main, listing + trust).stderr
    with pytest.raises(httpx.TransportError):
        httpx.get(f"http://127.0.0.1:{secure.port}/healthz", trust_env=False)
    assert health_error(f"mqtt://admin:{secure.token}@127.0.0.1:{secure.mqtt_port}")


def test_without_the_flags_there_is_no_tak_and_no_page_on_trust(secure):
    about = secure.http.get("/api/v1/service").json()
    assert (about["device_url"], about["trust_url"], about["tak_port"]) == (secure.url, None, None)
    assert "--lan" in secure.http.get("/trust").json()["detail"]
    body = {"id": "no-tak", "name": "No TAK", "grid": GRID, "range_m": 450}
    secure.http.post("/api/v1/incidents", json=body).raise_for_status()
    truck = "/api/v1/incidents/no-tak/vehicles/truck-1"
    secure.http.put(truck, json={"lat": GRID["lat"], "lon": GRID["lon"]}).raise_for_status()
    refused = secure.http.post(f"{truck}/devices", json={"kind": "tak"})
    assert refused.status_code == 409 and "--tak-port" in refused.json()["detail"]
    assert secure.http.get(f"{truck}/devices").json()["items"] == []
    secure.http.post("/api/v1/incidents/no-tak/close")


def health_error(url):
    async def first_attempt():
        async with Link(url, "probe") as link:
            unanswered = link.health_error
            await asyncio.to_thread(until, lambda: link.health_error != unanswered)
            return link.health_error

    return asyncio.run(first_attempt())


def test_the_service_accepts_its_own_certificate_under_any_name_and_no_other(
    may_start_servers, tmp_path
):
    authority = make_certificate(tmp_path, "authority")
    own, sibling = (make_certificate(tmp_path, n, "DNS:dawn.test", authority) for n in "ab")
    for chain, _ in (own, sibling):
        chain.write_text(chain.read_text() + authority[0].read_text())
    with EmbeddedBroker(tmp_path, free_port(), "secret", certificate=Certificate(*own)) as broker:
        bare = broker.url.partition("?")[0]
        assert "VERIFY_FAILED" in health_error(f"{bare}?pin={sibling[0]}")
        assert "mismatch" in health_error(f"{bare}?cafile={authority[0]}")
        assert "VERIFY_FAILED" in health_error(bare)
        for renewed, original in zip(sibling, own, strict=True):
            shutil.copy(renewed, original)
        broker.admit([])
        assert health_error(broker.url) is None
    for option in ("verify=no", f"cafile={own[1]}", f"pin={tmp_path}/none"):
        with pytest.raises(DawnError):
            Link(f"{bare}?{option}", "probe")


@pytest.mark.parametrize(
    ("years", "complaint"), [((2001, 2002), "expired"), ((2201, 2202), "not yet valid")]
)
def test_the_service_accepts_its_own_certificate_at_any_date(
    may_start_servers, tmp_path, years, complaint
):
    own, other = (make_dated_certificate(tmp_path, "dawn" + n, *years) for n in "ab")
    with EmbeddedBroker(tmp_path, free_port(), "secret", certificate=Certificate(*own)) as broker:
        bare = broker.url.partition("?")[0]
        assert health_error(broker.url) is None
        assert complaint in health_error(f"{bare}?cafile={own[0]}")
        assert "VERIFY_FAILED" in health_error(f"{bare}?pin={other[0]}")


def test_a_pin_refuses_a_certificate_that_the_pinned_one_signed(may_start_servers, tmp_path):
    pinned = make_certificate(tmp_path, "pinned")
    signed = Certificate(*make_certificate(tmp_path, "signed", signer=pinned))
    with EmbeddedBroker(tmp_path, free_port(), "secret", certificate=signed) as broker:
        assert "not the pinned" in health_error(f"{broker.url.partition('?')[0]}?pin={pinned[0]}")
        context = Trust(pinned[0], pinned=True).context
        with pytest.raises(OSError, match="not the pinned"):
            asyncio.run(asyncio.open_connection("127.0.0.1", broker.port, ssl=context))


def test_a_replay_an_import_and_an_exercise_work_over_tls(secure, tmp_path):
    scenario, damage = tmp_path / "scenario.json", tmp_path / "damage.csv"
    starts = [{"row": 0, "col": 0, "responders": 2}]
    scenario.write_text(
        json.dumps({"rows": 1, "cols": 2, "ci": 2, "starts": starts, "fleet": {"vehicles": 1}})
    )
    assert "is clear" in secure.dawn("replay", scenario, "--speed=3000")

    damage.write_text("lat,lon\n39.79,-121.65\n39.78,-121.64\n")
    assert json.loads(secure.dawn("import", damage, "--square-m=250", "--json"))["squares"] == 2

    started = secure.http.post("/api/v1/exercises", json={"scenario": "paper"})
    path = f"/api/v1/incidents/{started.raise_for_status().json()['incident']}"
    until(lambda: secure.http.get(path).json()["report_count"])
    secure.http.post(f"{path}/close")
