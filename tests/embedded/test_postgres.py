import os
from concurrent.futures import ThreadPoolExecutor

import asyncpg
import pytest
from sqlalchemy import make_url

from dawn_service.embedded.postgres import EmbeddedPostgres
from dawn_service.errors import DawnError
from tests.embedded.probes import listeners, main_process, query, wait_until, working_in


@pytest.fixture(scope="module")
def data_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("postgres") / ("long, with 'quotes' and $igns " * 5 + "é")


@pytest.fixture
def postgres(may_start_servers, data_dir):
    with EmbeddedPostgres(data_dir) as server:
        yield server


def test_it_is_durable_and_ignores_the_environment(may_start_servers, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("LC_ALL", "xx_XX.ISO-8859-1")
        patch.setenv("PGDATA", str(tmp_path / "elsewhere"))
        postgres = EmbeddedPostgres(tmp_path)
        postgres.start()
    try:
        settings = ("fsync", "synchronous_commit", "server_encoding")
        assert [query(postgres.url, f"SHOW {name}") for name in settings] == ["on", "on", "UTF8"]
        assert query(postgres.url, "SELECT upper('é') = 'É' AND 'Z' < 'a'")
        assert query(postgres.url, "SELECT current_database()") == "dawn"
        query(postgres.url, "CREATE DATABASE another")
    finally:
        postgres.stop()


def test_only_the_password_opens_it_and_only_on_loopback(postgres, data_dir):
    url = make_url(postgres.url)
    with pytest.raises(asyncpg.InvalidPasswordError):
        query(url.set(password="wrong").render_as_string(hide_password=False), "SELECT 1")
    server = main_process(data_dir, "postgres")
    assert listeners(server) == [("127.0.0.1", url.port)]
    assert query(postgres.url, "SHOW unix_socket_directories") == ""
    assert not any(url.password in log.read_text() for log in data_dir.rglob("*.log"))


def test_it_restarts_at_the_same_url_after_a_crash(postgres, data_dir):
    url = postgres.url
    query(url, "CREATE TABLE kept AS SELECT 7 AS value")
    assert postgres.exit_reason() is None
    main_process(data_dir, "postgres").kill()
    assert "killed by signal 9" in wait_until(postgres.exit_reason)
    postgres.start()
    assert postgres.exit_reason() is None
    assert query(url, "SELECT value FROM kept") == 7


def test_a_stale_pid_that_names_a_live_process_is_no_obstacle(postgres, data_dir, tmp_path):
    pid_file = data_dir / "postgres/cluster/postmaster.pid"
    _, rest = pid_file.read_text().split("\n", 1)
    postgres.stop()
    with EmbeddedPostgres(tmp_path):
        pid_file.write_text(f"{main_process(tmp_path, 'postgres').pid}\n{rest}")
        os.chown(pid_file, pid_file.parent.stat().st_uid, -1)
        postgres.start()
    assert query(postgres.url, "SELECT 1") == 1


def test_it_outlives_the_thread_that_started_it(postgres):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(postgres.start).result()
    query(postgres.url, "SELECT pg_sleep(0.2)")  # several of the keeper's polls
    assert postgres.exit_reason() is None


def test_a_lost_password_is_replaced(postgres, data_dir):
    postgres.stop()
    (data_dir / "postgres/password").unlink()
    with EmbeddedPostgres(data_dir) as successor:
        assert make_url(successor.url).password != make_url(postgres.url).password
        assert query(successor.url, "SELECT 1") == 1


@pytest.mark.parametrize(
    ("file", "text", "explanation"),
    [
        ("PG_VERSION", "16\n", "made by PostgreSQL 16 but this release embeds 18"),
        ("postgresql.auto.conf", "nonsense = 1\n", r"FATAL: .* \(log: .*server\.log\)$"),
    ],
)
def test_a_failed_start_is_one_line(postgres, data_dir, file, text, explanation):
    postgres.stop()
    path = data_dir / "postgres/cluster" / file
    original = path.read_text()
    path.write_text(text)
    try:
        with pytest.raises(DawnError, match=explanation) as failure:
            postgres.start()
    finally:
        path.write_text(original)
    assert "\n" not in str(failure.value)
    assert not working_in(data_dir)
