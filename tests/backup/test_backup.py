"""`dawn backup` and `dawn restore`, on embedded and outside databases."""

import asyncio
import json
import stat
from urllib.parse import urlsplit

import asyncpg
import pytest
from click.testing import CliRunner

from dawn_service.cli import main
from dawn_service.embedded.data_dir import DataDir
from dawn_service.embedded.postgres import EmbeddedPostgres
from dawn_service.embedded.postgres_programs import postgres_programs
from dawn_service.store.db.tables import metadata
from tests.harness import new_database, sql
from tests.releases.stored import NEWEST, load, migrate


def dawn(*arguments, url=None):
    return CliRunner().invoke(main, list(map(str, arguments)), env={"DAWN_DATABASE_URL": url})


def succeeds(*arguments, url=None):
    done = dawn(*arguments, "--json", url=url)
    assert done.exit_code == 0, (done.output, done.exception)
    return json.loads(done.stdout)


def refusal(*arguments, url=None):
    done = dawn(*arguments, url=url)
    assert done.exit_code == 1 and done.output.count("\n") == 1, (done.output, done.exception)
    return done.output


def contents(url):
    tables = [*metadata.tables.keys() - {"heartbeats"}, "alembic_version", "pg_sequences"]
    rows = " UNION ALL ".join(f"SELECT '{t}', (t.*)::text FROM {t} t" for t in tables)
    return sorted(map(tuple, sql(url, rows)))


@pytest.fixture(scope="module")
def original(database_server):
    with new_database(database_server) as url:
        load(NEWEST, url)
        migrate(url)
        yield url


@pytest.fixture(scope="module")
def backup(original, tmp_path_factory):
    file = tmp_path_factory.mktemp("backup") / "dawn.backup"
    stored = len(sql(original, "SELECT FROM incidents"))
    assert succeeds("backup", file, url=original)["incidents"] == stored > 1
    return file


@pytest.fixture
def empty(database_server):
    with new_database(database_server) as url:
        yield url


def test_a_round_trip_through_an_embedded_database_changes_nothing(
    original, backup, empty, tmp_path
):
    here = ("--data-dir", tmp_path / "data")
    succeeds("restore", backup, *here)
    succeeds("backup", tmp_path / "stopped", *here)
    with DataDir(here[1]), EmbeddedPostgres(here[1]):
        succeeds("backup", tmp_path / "running", *here)
        assert "stop the service" in refusal("restore", backup, *here)

    succeeds("restore", tmp_path / "running", url=empty)
    assert contents(empty) == contents(original)
    assert stat.S_IMODE((tmp_path / "stopped").stat().st_mode) == 0o600


def test_a_database_that_was_only_started_on_counts_as_empty(original, backup, empty):
    migrate(empty)
    sql(empty, "INSERT INTO installation VALUES (true, 'new')")
    succeeds("restore", backup, url=empty)
    assert contents(empty) == contents(original)


def test_restore_refuses_a_database_that_holds_data(original, backup):
    before = contents(original)
    assert "holds data" in refusal("restore", backup, url=original)
    assert contents(original) == before


def test_restore_refuses_a_database_that_is_in_use(backup, empty):
    with asyncio.Runner() as runner:
        connection = runner.run(asyncpg.connect(empty))
        assert "stop the service" in refusal("restore", backup, url=empty)
        runner.run(connection.close())


def test_a_restore_that_fails_midway_leaves_the_database_as_it_was(backup, empty):
    migrate(empty)
    sql(empty, "ALTER TABLE orders RENAME TO in_the_way")
    sql(empty, "ALTER TABLE in_the_way DROP COLUMN number")
    assert "already exists" in refusal("restore", backup, url=empty)
    assert sql(empty, "SELECT FROM incidents") == []


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-500], lambda b: b.replace(b"speed_kmh", b"speed_mph")],
    ids=["empty", "cut short", "altered"],
)
def test_a_damaged_file_is_refused_before_anything_is_touched(backup, tmp_path, damage):
    (tmp_path / "bad").write_bytes(damage(backup.read_bytes()))
    assert "damaged" in refusal("restore", tmp_path / "bad", "--data-dir", tmp_path / "data")
    assert not (tmp_path / "data").exists()


def test_a_failed_backup_keeps_the_last_one(original, empty, tmp_path):
    file, programs = tmp_path / "kept" / "last", tmp_path / "bin"
    file.parent.mkdir()
    file.write_text("the last one")
    assert "holds no database" in refusal("backup", file, "--data-dir", tmp_path / "none")
    assert "none of DAWN's tables" in refusal("backup", file, url=empty)

    programs.mkdir()
    with postgres_programs(False) as bundled:
        (programs / "psql").symlink_to(bundled / "psql")
    assert "pg_dump" in refusal("backup", file, "--programs", programs, url=original)
    assert [path.read_text() for path in file.parent.iterdir()] == ["the last one"]


def test_no_password_is_on_a_command_line(original, empty, tmp_path):
    with postgres_programs(False) as bundled:
        for name in ("psql", "pg_dump", "pg_restore"):
            noting = f'#!/bin/sh\necho "$@" >> "{tmp_path}/lines"\nexec "{bundled / name}" "$@"\n'
            (tmp_path / name).write_text(noting)
            (tmp_path / name).chmod(0o700)
    password = urlsplit(original).password
    if not password:
        pytest.skip("the test database has no password")
    in_query = f"{empty.replace(f':{password}@', '@')}{'&' if '?' in empty else '?'}password="
    succeeds("backup", tmp_path / "file", "--programs", tmp_path, url=original)
    succeeds("restore", tmp_path / "file", "--programs", tmp_path, url=in_query + password)
    assert password not in (tmp_path / "lines").read_text()
