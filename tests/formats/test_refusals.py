"""Files that are not graphs, are cut short, or are past a limit."""

import gzip
import tracemalloc

import pytest

from qcmine.errors import InputError
from qcmine.formats import limits

MTX = "%%MatrixMarket matrix coordinate pattern symmetric\n"
ENTITY = '<!DOCTYPE graphml [<!ENTITY e {}>]><graphml><graph><node id="&e;"/></graph></graphml>'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        (gzip.compress(b""), "is empty"),
        ("# only a remark\n", "no edges"),
        ("source,target\n", "no edges"),
        ("mentor,pupil,weight\n", "no edges"),
        ("Sender,Receiver,Amount,Date\n", "no edges"),
        ('```json\n{"nodes": [], "links": []}\n```\n', "JSON below a comment or a code fence"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", "no column.\nRemove the row"),
        (bytes(range(256)), "binary"),
        (b"1 2\n3 \0\n", "line 2: the file is binary"),
        (b"x" * 257 + b"ustar\0", "tar archive"),
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
        ('{"nodes": [], "links": []}', "no edges"),
        ("graph G {\n a -- b\n}\n", "DOT"),
        (MTX + "3 3 1\n4 1\n", "line 3: expected a vertex from 1 to 3"),
        (MTX + f"{10**12} {10**12} 1\n2 1\n", "limit"),
        ("*Vertices 2\n*Edges\n1 x\n", "line 3: expected a vertex"),
        (",a,a\na,0,1\na,1,0\n", 'two columns are called "a"'),
        ("graph [ node [ id 1 ]", "cut short"),
        ("graph [ node [ id 1 ] ] graph [ ]", "second graph"),
        ("graph [ " + "a [ " * 200, "nest deeper"),
        ('<graphml><graph><node id="1"/>', "cut short"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("<gexf>" + "<a>" * 200, "nest deeper"),
        (ENTITY.format('"text"'), "entity"),
        (ENTITY.format('SYSTEM "neighbour.txt"'), "entity"),
    ],
)
def test_the_message_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (bytes(range(256)), {}),
        (b"\x81\x02\x03\x8d" * 9, {}),
        (b"%PDF-1.7\n\xe2\xe3\x8f\n", {}),
        (b"\x80\x04\x95 a pickle", {}),
        ("NETWORK\nsize 3\n1 2\n2 3\n", {}),
        ("(nodes 0 1 2)\n(edge 0 0 1)\n)\n(\n)\n", {}),
        ("*Vertices 3\n*Edges\n1 2\n2 3\n" + "1 3\n" * 20, {"format": "edgelist"}),
    ],
)
def test_no_option_is_advised_that_would_misread_another_format(read, content, options):
    with pytest.raises(InputError) as error:
        read(content, **options)
    assert "--skip-bad-lines" not in str(error.value) and "--encoding" not in str(error.value)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mtx", MTX + "3 3 3\n2 1\n3 2\n"),
        ("a.clq", "p edge 3 3\ne 1 2\ne 2 3\n"),
        ("a.graph", "4 3\n2\n1 3\n"),
        ("a.csv", ",1,2,3\n1,0,1,0\n2,1,0,1\n"),
        ("a.net", "*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n"),
    ],
)
def test_a_file_with_less_than_it_declares_is_read_only_on_request(read, name, text):
    with pytest.raises(InputError, match="the header declares"):
        read(text, name)
    found = read(text, name, skip_bad_lines=True)
    assert found.pairs == "1-2 2-3" and "The header declares" in found.notes


@pytest.mark.parametrize(
    "start", ["", "graph [ label ", '<graphml a="', "<graphml>", "nodedef>", "dl n=2 "]
)
def test_an_endless_line_is_refused(read, start, monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="longer than the limit"):
        read(start + "x" * (5 << 20))


@pytest.mark.parametrize(
    "text",
    [
        MTX + "{0} {0} 1\n{0} 1\n",
        "p edge {0} 1\ne {0} 1\n",
        "*Vertices {0}\n*Edges\n{0} 1\n",
        "dl n={0} format=edgelist1 data:\n{0} 1\n",
    ],
)
def test_a_headers_claim_costs_no_memory(read, text):
    read(text.format(2))  # to compile
    tracemalloc.start()
    found = read(text.format(2_000_000_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.labels == ["1", "2000000000"] and "left out" in found.notes
    assert peak < 10 << 20


def test_skipping_is_not_advised_when_most_lines_are_bad(read):
    text = "from,to,w\na,b,1\nb,c,1\n" + "c,,1\n" * 6
    with pytest.raises(InputError, match="Most lines") as error:
        read(text)
    assert "--skip-bad-lines" not in str(error.value)
    assert "More lines were skipped" in read(text, skip_bad_lines=True).warnings
