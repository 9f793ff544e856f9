import datetime
import io
import math

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcmine.errors import InputError

PATH = "a-b b-c"
BIOGRID = (
    "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B"
    "\tOfficial Symbol Interactor A\tOfficial Symbol Interactor B\tAuthor\n"
    '1\t11\t12\ta\tb\t"Doe\n2\t12\t13\tb\tc\tRoe\n'
)


@pytest.mark.parametrize(
    "text",
    [
        "a b\nb c",
        "  a \t b \n\n\nb\tc\n",
        "a\tb\nb c\nb\ta\n",
        "# one, two\n% three\na b # a remark, in passing\n#four\nb c\n",
        '# an "open quote\na b\nb c\n',
        "a b 1\nb c\nb a 0.5 x\n",
        "a b {}\nb c {'weight': 2, 'kind': 'x y'}\n",
        "a b 0,5\nb c 1,5\n",
        "a;b;0,5\nb;c;1,5\n",
        "a,b,x;y\nb,c,x;z\n",
        " a , b \n,\n b , c ,,\n",
        "a,\tb\nb,\tc\n",
        '"a", "b"\n"b" ,"c"\n',
        "sep=;\na;b\nb;c\n",
        "sep=|\nSource|Target\na|b\nb|c\n",
        "SOURCE,TARGET\na,b\nb,c\n",
        "target,weight,source\nb,1,a\nc,1,b\n",
        "My network\nsource,target\na,b\nb,c\n",
        "My network\nsource target\na b\nb c\n",
        "Links, as of May\n\nfrom;to\na;b\nb;c\n",
        "Links of May,,\n,,\nGene A,Gene B,r\na,b,0.5\nb,c,0.1\n",
        "Links of May\nnode_1\tnode_2\na\tb\nb\tc\n",
        "from,to\na,b\nfrom,to\nb,c\n",
        "alpha,beta,gamma\na,b,1\nb,c,2\n",
        "TF,gene\na,b\nb,c\n",
        "id1 id2\na b\nb c\n",
        ",0,1\n0,a,b\n1,b,c\n",
        "0,1\na,b\nb,c\n",
        ",alpha,beta\n0,a,b\n1,b,c\n",
        "id,person,friend\n1,a,b\n2,b,c\n",
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n',
        ",,\n,a,b\n,b,c\n",
        "source,interaction,target\na,pp,b\nb,pp,c\n",
        "#node1\tnode2\tnode1_id\tnode2_id\na\tb\tx\ty\nb\tc\ty\tz\n",
        "a -- b\nb -- c\n",
        "index,alpha,beta\n" + "".join(f"{i},a,b\n" for i in range(5)) + "5,b,c",
        "alpha,beta,type\na,b,x\nb,c,x\n",
        "a: b\nb: a c\nc:\n",
        BIOGRID,
        "A title\n" + BIOGRID,
    ],
)
def test_a_table_is_read_as_it_was_meant(read, text):
    assert read(text).pairs == PATH


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("007 7\n7 +7\n", ["7", "+7", "007"]),
        ("NA,null\nnull,1e5\n", ["1e5", "NA", "null"]),
        ("NA null\n007 7\n", ["7", "007", "NA", "null"]),
        ("C#,New York\nNew York,F#\n", ["C#", "F#", "New York"]),
        (f"-5 {2**64 + 1}\n{2**64} -5\n", ["-5", str(2**64), str(2**64 + 1)]),
        ('5" disk,"Big" Joe\n"a ""b""",5" disk\n', ['"Big" Joe', '5" disk', 'a "b"']),
        ('"Doe, J" "Roe, A"\n"Roe, A" x\n', ["Doe, J", "Roe, A", "x"]),
        ("Doe, J;Roe, A\nRoe, A;Poe, E\n", ["Doe, J", "Poe, E", "Roe, A"]),
        ("#a #b\n#b #c\n", ["#a", "#b", "#c"]),
        ("source,target\n#a,b\n%c,b\n", ["#a", "%c", "b"]),
        ("node1 node2\nnode3 node4\n", ["node1", "node2", "node3", "node4"]),
        ("u v\nx y\n", ["u", "v", "x", "y"]),
        ("% bip unweighted\n1 1\n2 1\n", ["L1", "L2", "R1"]),
        ("Zoë Noël\nNoël €\n".encode("cp1252"), ["Noël", "Zoë", "€"]),
    ],
)
def test_labels_stay_as_typed(read, text, labels):
    assert read(text).labels == labels


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("who whom\n1 2\n2 3\n", "Line 1 is a header"),
        ("alpha,beta\na,b\nb,c\n", "If it is a header, pass --header"),
        ("4 3\n0 1\n1 2\n2 3\n", "If it is a header, pass --header"),
        ("0,1\n5,6\n6,7\n", "If it is a header, pass --header"),
        ("A title\nfrom,to\na,b\n", "skipped as a title"),
        ("a b x\nb c y\n", "1 other went unread"),
        ("1 2\n" * 600 + "1 2 3 4\n", "Further columns in 1 line"),
        ("#tag b\na b\nb c\n", "Skipped 1 comment"),
        ("a b\n#tag b\nb c\n", "Skipped 1 comment"),
        ("# Nodes: 3 Edges: 5\n1 2\n2 3\n", "declares 5 edges, but the file has 2"),
        ("% sym unweighted\n% 5 3 3\n1 2\n2 3\n", "declares 5 edges, but the file has 2"),
        ("é b\nb c\n".encode("cp1252"), "Windows-1252"),
    ],
)
def test_a_guess_is_never_silent(read, text, note):
    assert note in read(text).notes


@pytest.mark.parametrize(
    ("text", "options", "pairs"),
    [
        ("1 2\n0 2\n0 1 3\n2\n", {"format": "quick"}, "0-1 0-2 1-2 2-3"),
        ("1 2 3\n2 4\n", {"format": "adjlist"}, "1-2 1-3 2-4"),
        ("1 2 3\n0 2 3\n0 1 3\n0 1 2\n", {"format": "quick"}, "0-1 0-2 0-3 1-2 1-3 2-3"),
        ("a b c\nb d\n", {"format": "adjlist"}, "a-b a-c b-d"),
        ("0 1 0\n1 0 1\n0 1 0\n", {"format": "matrix"}, "0-1 1-2"),
        ("0,a,b\n1,b,c\n", {"columns": (2, 3)}, PATH),
        ("a binds b\nb binds c\n", {"format": "sif"}, PATH),
        ("3 12\n" + "1 2\n2 3\n" * 6, {"header": True}, "1-2 2-3"),
        ("".join(f"{i},5,7\n" for i in range(10)), {"columns": (2, 3)}, "5-7"),
        ("a 0.5\n" * 20, {"columns": (1, 2)}, "0.5-a"),
        (b"\xe9 a\n" + "ž a\n".encode(), {"encoding": "latin-1"}, "a-Å¾ a-é"),
        ("a|b\nb|c\n", {"delimiter": "|"}, PATH),
        ("A title\nalpha,beta\na,b\nb,c\n", {"header": True}, PATH),
        ("A title\nalpha,beta\na,b\nb,c\n", {"columns": ("Beta", "ALPHA")}, PATH),
        ("from to\n1 5 7\n2 7 9\n", {"columns": (2, 3)}, "5-7 7-9"),
        (",s1,s2,s3\ng1,0.5,0.1,2\ng2,1.5,3,2\n", {"columns": (1, 4)}, "2-g1 2-g2"),
        ("ž a\n".encode() + b"\xe9 a\n", {"encoding": "latin-1"}, "a-Å¾ a-é"),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_option_that_settles_it(read, text, options, pairs):
    with pytest.raises(
        InputError, match=f"--{next(iter(options)).replace('columns', '(col|hea)')}"
    ):
        read(text)
    assert read(text, **options).pairs == pairs


@pytest.mark.parametrize(
    ("text", "line", "options"),
    [
        ("a b\nlonely\nb c\n", 2, {}),
        ("# remark\r\na;b\r\n\r\n;x\r\nb;c\r\n", 4, {}),
        ("a b\nb c\nNew York Boston\n", 3, {}),
        ("from,to\na,b\nDoe, J,b\nb,c\n", 3, {}),
        ('a,b\n"x,b\nb,c\n', 2, {}),
        ('from,to,note\na,b,"1\n2"\nx\nb,c,3\n', 4, {}),
        ("a b 1\nb c 1\nc d high\n", 3, {"min_weight": 1}),
        (BIOGRID + "3\t13\t14\tc\t-\tPoe\n", 4, {}),
        ("a b 1\nb c 1\nc d\n", 3, {"min_weight": 1}),
    ],
)
def test_a_bad_line_is_named_or_else_counted(read, text, line, options):
    with pytest.raises(InputError, match=rf"(?s)graph, line {line}: .*--skip-bad-lines"):
        read(text, **options)
    found = read(text, skip_bad_lines=True, **options)
    assert (found.pairs, found.reading.bad_lines) == (PATH, 1)
    assert f"line {line}" in found.notes


def test_row_numbers_without_a_name_are_skipped(read):
    assert read("from to\n" + "".join(f"{i} 5 7\n" for i in range(10))).pairs == "5-7"


def test_a_plain_list_needs_no_remark(read):
    assert not read("1 2\n2 3\n1 3\n").notes
    assert not read("# FromNodeId\tToNodeId\n0\t1\n1\t2\n").notes


def test_a_comma_that_could_mark_thousands_is_mentioned(read):
    assert "1,234 was read as a decimal" in read("a;b;1,234\nb;c;5\n", min_weight=2).notes


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb a 1\nc b 1\nb c 1\nc d 1\nd c 0\n",
        "% sym weighted\na b 1\nb c 1\nc d 0\n",
        "Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Undirected,1\nc,d,Directed,1\n",
    ],
)
def test_mutual_needs_both_directions_to_be_heavy_enough(read, text):
    assert read(text, mutual=True, min_weight=1).pairs == PATH


def test_a_header_that_is_a_comment_costs_no_edge(read):
    assert read("#alpha,beta\na,b\nb,c\n", header=True).pairs == PATH


def test_a_header_is_found_below_any_number_of_comments(read):
    assert read("# remark\n" * 100_000 + "from,to\na,b\nb,c\n").pairs == PATH


def test_utf_16_needs_no_mark_if_it_is_named(read):
    assert read("a b\nb c\n".encode("utf-16-be"), encoding="utf-16").pairs == PATH


def test_an_edge_may_look_like_a_header_of_numbers(read):
    assert read("0,1\n1,2\n0,1\n", header=True).pairs == "0-1 1-2"


def test_no_header_makes_the_first_row_an_edge(read):
    assert read("from to\nto x\n", header=False).pairs == "from-to to-x"


def test_one_of_several_numeric_columns_must_be_chosen(read):
    text = "from,to,year,calls\na,b,2001,9\nb,c,2002,1\n"
    with pytest.raises(InputError, match="--weight-column"):
        read(text, min_weight=5)
    for column in ("Calls", "4", 4):
        assert read(text, min_weight=5, weight_column=column).pairs == "a-b"


def test_a_weight_in_braces_is_found_by_its_key(read):
    text = "a b {'n': 1, 'weight': np.float64(2.5)}\nb c {'weight': 1, 'n': 3}\n"
    assert read(text, min_weight=2).pairs == "a-b"
    assert read(text, min_weight=2, weight_column="n").pairs == "b-c"


def test_a_missing_column_is_reported_with_those_that_exist(read):
    with pytest.raises(InputError, match='no column "x"; the columns have "from", "to"'):
        read("from,to\na,b\n", columns=("x", "to"))
    with pytest.raises(InputError, match="from 1 to 2"):
        read("a,b\n", columns=(0, 1))


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"), st.integers(-1, 1))
def test_the_threshold_is_exact(read, weight, point, step):
    threshold = math.nextafter(weight, step * math.inf) if step else weight
    text = f"from;to;weight\na;b;{weight!r}\nb;c;{weight:.20e}\n".replace(".", point)
    assert read(text, min_weight=threshold).pairs == (PATH if weight >= threshold else "")


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,,,\nb,1,,\nc,0,1,\n",
        "Correlations\ngene;a;b;c\na;1;0,5;NA\nb;0,5;1;-0,2\nc;NA;-0,2;1\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        ",a,b,c\nc,0,1,0\na,0,1,0\nb,1,0,1\n",
        '"Xa","b.","c"\n"a",0,1,0\n"b",1,0,1\n"c",0,1,0\n',
    ],
)
def test_a_matrix_is_read_as_it_was_meant(read, text):
    assert read(text).pairs == PATH


def test_a_workbook_is_read_as_it_is_shown(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Id", "Label"])
    sheet = book.create_sheet("Edges")
    for row in (
        [],
        [None, "Source", "Target"],
        [None, 7, 7.0],
        [None, 7, datetime.date(2001, 9, 2)],
    ):
        sheet.append(row)
    sheet["B3"].number_format = "000"
    book.save(file)
    found = read(file.getvalue())
    assert found.pairs == "007-7 2001-09-02-7"
    assert "dates" in found.notes and '"Edges"' in found.notes
