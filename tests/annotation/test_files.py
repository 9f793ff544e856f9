"""Files of names and of sets, however they are laid out and saved."""

import gzip

import openpyxl
import pytest

from qcmine.annotation.files import background_in, names_in, sets_in
from qcmine.annotation.matching import Lookup
from qcmine.annotation.tables import Table
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.messages import Watcher

LOOKUP = Lookup([*"abcdef", "Ann Lee", *map(str, range(6))], {})
SETS = {"red": ["a", "b", "c"], "deep blue": ["d", "e"]}
PAIRS = "a,red\nb,red\nc,red\nd,deep blue\ne,deep blue\n"


@pytest.fixture
def table(tmp_path):
    def read(content, name="file.txt"):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Table.read(str(path), ReadOptions(), LOOKUP, Watcher())

    return read


def sets_of(table):
    catalogues = sets_in(table, LOOKUP, Watcher())
    return {name: members for each in catalogues for name, members in each.sets.items()}


@pytest.mark.parametrize(
    "content",
    [
        PAIRS,
        "who,team\n" + PAIRS,
        "# gene,team\n" + PAIRS,
        "Our teams\n\nwho,team\n" + PAIRS + "f,NA\n",
        PAIRS.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        PAIRS.replace(",", "\t").encode("utf-16"),
        gzip.compress(PAIRS.encode(), mtime=0),
        "team,gene\nred,a\nred,b\nred,c\ndeep blue,d\ndeep blue,e\n",
        ",who,team\n" + "".join(f"{i},{row}\n" for i, row in enumerate(PAIRS.splitlines())),
        "red\tna\ta\tb\tc\ndeep blue\t\td\te\n",
        "red,a,b,c\ndeep blue,d,e\n",
        "who,team,remark\n" + PAIRS.replace("\n", ",checked\n") + "f,#REF!,checked\n",
    ],
    ids=range(12),
)
def test_the_same_sets_are_read_from_any_layout(table, content):
    assert sets_of(table(content)) == SETS


def test_a_workbook_is_read(table, tmp_path):
    book = openpyxl.Workbook()
    for row in ("Gene,Team\n" + PAIRS).splitlines():
        book.active.append(row.split(","))
    book.save(tmp_path / "teams.xlsx")
    assert sets_of(table(None, "teams.xlsx")) == SETS


def test_the_description_in_gmt_is_never_a_member(table):
    assert sets_of(table("one\ta\tb\tc\n", "sets.gmt")) == {"one": ["b", "c"]}


def test_only_the_categorical_columns_are_sets(table):
    text = "id,name,floor,height\n0,Al,1.0,1.8\n1,Bo,1.0,1.8\n2,Cy,2.0,1.6\n3,Di,2.0,1.6\n4,Ed,,2\n"
    assert sets_of(table(text)) == {"floor: 1": ["0", "1"], "floor: 2": ["2", "3"]}


def test_a_cell_may_have_several_values(table):
    assert sets_of(table("a,up; down\nb,up\nc,down\nd,up\n")) == {
        "up": ["a", "b", "d"],
        "down": ["a", "c"],
    }


def test_a_list_is_one_set_or_a_background(table):
    hits = table("gene\nAnn Lee\nb\nz\n", "hits.txt")
    assert sets_of(hits) == {"hits": ["Ann Lee", "b", "z"]}
    assert background_in(hits, LOOKUP) == ["Ann Lee", "b", "z"]


def test_lines_without_names_are_called_by_their_numbers(table):
    assert sets_of(table("a b c\n\nd e\n")) == {"line 1": [*"abc"], "line 3": [*"de"]}


@pytest.mark.parametrize(
    "text", ["a\tAl\nb\tBo\nc\t\n", "Al,a\nBo,b\n", "id,length,kind,Symbol\na,1,x,Al\nb,2,y,Bo\n"]
)
def test_the_column_of_names_is_found(table, text):
    assert names_in(table(text), LOOKUP, Watcher()) == {"a": "Al", "b": "Bo"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("source,target\na,b\nb,c\n", "list of edges"),
        ("gene,level\na,0.5\nb,0.5\n", "no column puts"),
        ("one,two,three\na,c,e\nb,d,f\n", "several columns"),
    ],
)
def test_a_file_that_has_no_sets_is_refused(table, text, cause):
    with pytest.raises(InputError, match=cause):
        sets_of(table(text))
