import pytest

from dawn_service.errors import DawnError
from dawn_service.importers.lists.squares import parse_squares
from dawn_service.importers.lists.unused import Unused


@pytest.mark.parametrize(
    "text",
    [
        '{"squares": [[3, 4], [1, 2], [3, 4.0]], "note": "x"}',
        "[[1, 2], [3, 4]]",
        '[{"row": 1, "col": 2, "ci": 5}, {"col": 4, "row": 3}]',
        "row,col\n1,2\n3,4\n",
        "1,2\n3,4",
        "sep=;\n1;2;\n3;4;",
        "1  2\n3 4\n",
        "Column\tROW\n2\t1\n4\t3\n",
        "sep=;\nRow;Col;CI\n1,0;2,00;7,5\n3;4;\n",
        '[draft] Busy squares, north side\n\n,,\n "row" , "col" ,\n"1", 2,\n,,\n\n3,4,\n',
        'note,row,note,col,row\n"a,\nb",1,c,2,1\n,3,,4,\n',
        "row,col\n1,2\n# the second page\nrow,col\n3,4\n",
    ],
)
def test_squares_as_people_write_them(text):
    assert parse_squares(text, Unused()) == [(1, 2), (3, 4)]


def test_a_list_may_be_empty():
    assert parse_squares("row,col\n", Unused()) == parse_squares('{"squares": []}', Unused()) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"cells": []}', 'expected {"squares"'),
        ('{"squares": [[1, 2, 3]]}', r"squares.0 is \[1, 2, 3\], not \[row, col\]"),
        ('{"squares": [[1, true]]}', "squares.0: col is true, which is not a number"),
        ('{"squares": [[NaN, 1]]}', "squares.0: row is nan"),
        ("lat,lon\n39.8,-121.6\n", "no header with the columns row and col; it begins 'lat,lon'"),
        ("1,2,3\n4,5,6\n", "no header"),
        ("row,col\n1,2\n\n3,x\n", "line 4: col is 'x', which is not a number"),
        ("row,col\n1\n", "line 2: col is empty"),
        ("row,col\n1.5,2\n", "line 2: row is 1.5, not a whole number"),
        ("row,col\n1,1e9\n", "line 2: col is 1000000000, not a whole number"),
        ("row;col\n1.000;2\n", "line 2: row: '1.000' could be thousands or decimals"),
        ("row,col\n1,0,2,0\n", "line 2 has 4 cells, but the table has 2 columns"),
        ("row,col,row\n1,2,3\n", "line 2: row is in several columns that disagree"),
        ('row,col,note\n1,2,"open\n3,4,x\n', "line 2: a quote is never closed"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(text, message):
    with pytest.raises(DawnError, match=message):
        parse_squares(text, Unused())


def test_what_is_not_used_is_named():
    unused = Unused()
    assert parse_squares("row,col,note\n1,2,x\n,,checked", unused) == [(1, 2)]
    assert unused.sentences() == ["1 row (line 3): no row or col", "other columns: 'note'"]
