import os

import pytest

from dawn_service.embedded.data_dir import DataDir, stored_admin_token
from dawn_service.errors import DawnError


def test_one_holder_at_a_time(tmp_path):
    with DataDir(tmp_path), pytest.raises(DawnError) as refusal, DataDir(tmp_path):
        pass
    assert str(refusal.value) == f"data directory {tmp_path} is in use by process {os.getpid()}"
    with DataDir(tmp_path):
        pass


def test_the_token_is_made_once_and_private(tmp_path):
    path = tmp_path / "not" / "there yet"
    assert stored_admin_token(path) is None
    with DataDir(path) as data:
        token = data.admin_token()
        assert stored_admin_token(path) == token
    with DataDir(path) as data:
        assert data.admin_token() == token
    assert len(token) >= 32
    assert not any(entry.stat().st_mode & 0o077 for entry in (path, *path.iterdir()))


def test_a_file_in_its_place_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DawnError, match="cannot use data directory"), DataDir(tmp_path / "file"):
        pass
