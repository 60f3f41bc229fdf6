import codecs
import gzip

import pytest

from dawn_service.errors import DawnError
from dawn_service.importers import text
from dawn_service.importers.json_text import parse_json

TEXT = "Forêt, 5 €\nrow,col\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_every_way_of_saving_gives_the_same_text(data):
    assert text.decode(data) == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "empty"),
        (b"PK\x03\x04rest", "workbook"),
        (gzip.compress(b"row,col", mtime=0), "gzip"),
        (bytes(range(256)), "not plain text: line 1"),
        (TEXT.encode("utf-16")[:-1], "not valid UTF-16"),
    ],
)
def test_what_is_not_text_is_named(data, message):
    with pytest.raises(DawnError, match=message):
        text.decode(data)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("Forêt, Peña, ".encode() + b"5\xb0 \x96 Jos\xe9", "Forêt, Peña, 5° \u2013 José"),
        ("東京, ".encode() + b"\xb0", "東京, °"),
        ("„Fuß“, Höhe".encode("cp1252"), "„Fuß“, Höhe"),  # ß“ happens to be UTF-8
    ],
)
def test_a_stray_byte_garbles_nothing_else(data, expected):
    assert text.decode(data) == expected


def test_messages_name_the_file(tmp_path):
    with pytest.raises(DawnError, match=r"absent\.csv: no such file"):
        text.read(str(tmp_path / "absent.csv"), str)
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(text.MAX_TEXT_BYTES + 1)
    with pytest.raises(DawnError, match=r"huge\.csv: .* limit of 32 MiB"):
        text.read(huge.name, str)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('{"a": 1,\n}', "remove the comma before }"),
        ("{'a': 1}", "line 1, column 2: use straight double quotes"),
        ('{"a": 1 // one\n}', "no comments"),
        ('{"a": [1', "ends too soon"),
        ('{"a": 1, "a": 2}', "'a' appears twice"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        pytest.param("9" * 5000, "too many digits", id="long"),
    ],
)
def test_bad_json_is_explained(source, message):
    with pytest.raises(DawnError, match=message):
        parse_json(source)
