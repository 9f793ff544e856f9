import io

import openpyxl
import pytest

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
    found = read(text)
    assert note in found.notes + found.warnings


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


def test_a_plain_list_needs_no_remark(read):
    assert not read("1 2\n2 3\n1 3\n").notes
    assert not read("# FromNodeId\tToNodeId\n0\t1\n1\t2\n").notes


def test_a_first_edge_that_a_threshold_drops_is_not_taken_for_a_header(read):
    assert not read("x y 1\na b 5\nb c 5\nc a 5\n", min_weight=2).warnings


@pytest.mark.parametrize("space", "\u00a0\u202f\u3000")
@pytest.mark.parametrize(
    "text", ["from_,to\na_,_b\nb,c_ \n_\n", "a_ b\n_b c_\n", '_"a"_\tb\nb_\tc\t_']
)
def test_a_no_break_space_around_a_field_is_a_blank(read, text, space):
    assert read(text.replace("_", space)).pairs == PATH


def test_a_no_break_space_within_a_label_or_its_quotes_stays(read):
    assert read('a\u00a0b,"c,\u00a0"\n').labels == ["a\u00a0b", "c,\u00a0"]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_line_within_a_quoted_cell_is_neither_a_comment_nor_a_row(read, delimiter):
    post = '"we win, again\nand again\n\n% bip\n#prize #today"'
    rows = [("from", "to", "post", "likes"), ("a", "b", post, "1"), ("b", "c", post, "2")]
    assert read("".join(delimiter.join(row) + "\n" for row in rows)).pairs == PATH


def test_a_total_beside_a_sheets_table_is_ignored_with_a_warning(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    rows = [("a", "b", 5, 12), ("b", "c\u00a0", 7), ("b", "a", 1)]
    for row in [("Country", "Partner", "Import"), *rows]:
        book.active.append(row)
    book.save(file)
    found = read(file.getvalue(), weighted=True)
    assert found.weights == {"a-b": 5, "b-c": 7} and "Further columns" in found.warnings


def test_a_weight_in_braces_is_found_by_its_key(read):
    text = "a b {'n': 1, 'weight': np.float64(2.5)}\nb c {'weight': 1, 'n': 3}\n"
    assert read(text, min_weight=2).pairs == "a-b"
    assert read(text, min_weight=2, weight_column="n").pairs == "b-c"
