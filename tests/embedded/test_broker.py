import asyncio
import json
import socket

import pytest

from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.embedded.ports import listen
from dawn_service.errors import DawnError
from dawn_service.mqtt.link import Link, Outgoing
from tests.embedded.probes import collect, listeners, main_process, publish, wait_until, working_in
from tests.servers import free_port


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def broker(may_start_servers, tmp_path, port):
    with EmbeddedBroker(tmp_path / "with space", port, "secret") as server:
        yield server


@pytest.mark.parametrize("token", ["a\"b'c\\x41 #d}", "$HOME", "$2a$secret", "é@:/%41\n?"])
def test_any_token_works_and_stays_secret(may_start_servers, tmp_path, port, token):
    with EmbeddedBroker(tmp_path, port, token) as broker:
        publish(broker.url, Outgoing("topic", "hello"))
        commands = [" ".join(process.cmdline()) for process in working_in(tmp_path)]
    assert len(commands) == 2
    assert token not in " ".join(commands) + (tmp_path / "broker/server.log").read_text()


@pytest.mark.parametrize("token", ["", "$2a$11$" + "x" * 53])
def test_a_token_that_nats_would_misread_is_refused(tmp_path, port, token):
    with pytest.raises(DawnError, match="the admin token"):
        EmbeddedBroker(tmp_path, port, token)


@pytest.mark.parametrize("login", ["", "admin@", "admin:wrong@"])
def test_strangers_are_refused(broker, port, login):
    async def refusal():
        async with Link(f"mqtt://{login}127.0.0.1:{port}", "stranger") as link:
            unanswered = link.health_error
            await asyncio.to_thread(wait_until, lambda: link.health_error != unanswered)
            return link.health_error

    assert "refused the login" in asyncio.run(refusal())


def test_the_port_for_nats_clients_is_on_loopback_and_admits_no_one(broker, tmp_path, port):
    addresses = listeners(main_process(tmp_path, "nats-server"))
    assert {address.ip for address in addresses} == {"127.0.0.1"}
    (other,) = (address for address in addresses if address.port != port)
    with socket.create_connection(other, timeout=10) as client, client.makefile("rb") as replies:
        replies.readline()
        login = json.dumps({"user": "admin", "pass": "secret"})
        client.sendall(f"CONNECT {login}\r\nPING\r\n".encode())
        assert b"Authorization Violation" in replies.readline()


def test_a_taken_port_names_the_flag(may_start_servers, tmp_path, port):
    with (
        listen("127.0.0.1", port, "a test", ""),
        pytest.raises(DawnError, match=f"port {port} is taken .* --mqtt-port"),
    ):
        EmbeddedBroker(tmp_path, port, "secret").start()


def test_a_queue_survives_a_crash_and_arrives_without_waiting_for_acks(broker, tmp_path):
    payloads = [str(number).encode() for number in range(3000)]
    collect(broker.url, "reports/+", 0)
    publish(broker.url, *(Outgoing("reports/a", payload) for payload in payloads))
    main_process(tmp_path, "nats-server").kill()
    assert "killed by signal 9" in wait_until(broker.exit_reason)
    broker.start()
    assert set(collect(broker.url, "reports/+", len(payloads))) == set(payloads)


def test_a_message_of_8_mib_gets_through(broker):
    payload = bytes(8 * 2**20)
    collect(broker.url, "large", 0)
    publish(broker.url, Outgoing("large", payload))
    assert collect(broker.url, "large", 1) == [payload]


def test_hundreds_of_sessions_with_over_a_thousand_subscriptions_survive_a_restart(broker):
    async def subscribe_all():
        for vehicle in range(220):
            topics = [f"vehicles/{vehicle}/{number}" for number in range(5)]
            async with Link(broker.url, f"v{vehicle}", subscribe=topics, persistent=True) as link:
                await link.connected()

    asyncio.run(subscribe_all())
    collect(broker.url, "last", 0)
    broker.start()
    publish(broker.url, Outgoing("last", "queued"))
    assert collect(broker.url, "last", 1) == [b"queued"]
