"""The corners of each named format, in files written by hand."""

import pytest

from qcmine.errors import InputError

PATH = "a-b b-c"
NUMBERED_PATH = "1-2 2-3"
MTX = "%%MatrixMarket matrix coordinate real general\n"
GEXF = """<gexf><graph><attributes class="edge">
<attribute id="0" title="score"><default>0.1</default></attribute></attributes><edges>
<edge source="a" target="b"><attvalues><attvalue for="0" value="0.9"/></attvalues></edge>
<edge source="b" target="c" weight="0.2"/></edges></graph></gexf>"""
GRAPHML = """<graphml><key id="0" attr.name="r"/><key id="1" attr.name="|r|"/>
<key id="2" attr.name="directed"/><graph edgedefault="directed">
<edge source="a" target="b"><data key="0">-1</data><data key="1">1</data><data key="2">no</data>
</edge></graph></graphml>"""
MITAB = "#ID(s) interactor A\tID(s) interactor B\tConfidence value(s)\tNegative\n"
EMBEDDED = "dl n=3 labels embedded format="


def mitab_line(one, other, scores):
    return (
        "\t".join([one, other, *"----", 'psi-mi:"MI:0018"(two hybrid)', *"-------", scores]) + "\n"
    )


@pytest.mark.parametrize(
    ("name", "text", "options", "pairs"),
    [
        (
            "gml",
            'graph [ node [ id 1 ID 2 label "a" Label "x" ] edge [ source 1 target 2 Source 3 ] ]',
            {},
            "2-a",
        ),
        ("gml", 'Graph [ Node [ Id 1 Label "a" ] Edge [ Source 1 Target 2 ] ]', {}, "2-a"),
        (
            "gml",
            'graph [ node [ id 01 label "a" ] node [ id 007 ] edge [ source +1 target 7 ] ]',
            {},
            "007-a",
        ),
        ("gml", 'graph [ edge [ source "01" target "1" ] ]', {}, "01-1"),
        ("gml", "graph [ edge [ source 1 target 2 ] directed 1 ]", {"mutual": True}, ""),
        ("gexf", GEXF, {"min_weight": 0.5}, "a-b"),
        ("gexf", GEXF, {"max_weight": 0.15, "weight_column": "score"}, "b-c"),
        ("graphml", GRAPHML, {"min_weight": 0.5, "weight_column": "|r|"}, "a-b"),
        ("graphml", GRAPHML, {"min_weight": 0.5, "weight_column": "R"}, ""),
        ("graphml", GRAPHML, {"mutual": True}, ""),
        ("mtx", MTX + "3 3 3\n1 2 1\n2 3 5\n1 3 0.0\n", {}, NUMBERED_PATH),
        ("mtx", MTX + "3 3 2\n1\t2\t1\n2\t3\t5\n", {}, NUMBERED_PATH),
        ("mtx", MTX + "1 2 1\n1 2 1\n", {"mutual": True}, "L1-R2"),
        ("metis", "4 2\n% one\n2\n% two\n1 4\n\n2\n", {}, "1-2 2-4"),
        ("metis", "4 4\n2\t3\t4\n1\t3\n1\t2\n1\n", {}, "1-2 1-3 1-4 2-3"),
        (
            "pajek",
            '*Date "today"\n*Vertices 3\n*Author me\n*Edgeslist\n2 -1 3\n',
            {},
            NUMBERED_PATH,
        ),
        ("pajek", "*Vertices 2\n1 'a b' 0.5\n2 \"'c'\"\n*Arcs\n7: 1 2\n", {}, "'c'-a b"),
        ("sif", "a\tpp\tb\nb\tpp\tc\nheat shock protein\n", {}, PATH),
        ("sif", "a\tpp\tb\nb pp c\n", {}, PATH),
        ("sif", "a,1 pp b,2\nb,2 pp c,3\n", {}, "a,1-b,2 b,2-c,3"),
        ("sif", "a,binds to,b\nb,binds to,c\n", {}, PATH),
        ("sif", "# a remark\n#some\tmore\twords\na\txx\tb\n#1\txx\tb\n", {}, "#1-b a-b"),
        ("sif", 'a\tpp\t"b\nc\tpp\td"\n', {}, '"b-a c-d"'),
        ("sif", '"a" "pp" "b c"\n', {}, "a-b c"),
        (
            "sif",
            "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tSOURCE\na\tx\tb\tdb\nb\tx\tc\tdb\n\n"
            "PARTICIPANT\tPARTICIPANT_TYPE\tPARTICIPANT_NAME\na\tProtein\tA\n",
            {},
            PATH,
        ),
        ("dimacs", "c no counts\ne 1 2\ne 2 3\n", {}, NUMBERED_PATH),
        ("dimacs", "c PACE\np tw 3 2\n1 2\nc between\n2 3\n", {"mutual": True}, NUMBERED_PATH),
        ("graph6", "&BT?\n", {"mutual": True}, "0-1"),
        ("lgl", "# b\na\nc\n", {}, PATH),
        ("lgl", "# 1\n2 5\n# 2\n3 7\n", {}, NUMBERED_PATH),
        ("tgf", "1 a\n2 b\n3 c d\n#\n1 2\n2 3 x\n", {}, "a-b b-c d"),
        (
            "gdf",
            "nodedef>name,label\n1,'a, b'\n2,\"it's\"\n3,O'Neil\n"
            "edgedef>node1,node2,directed BOOLEAN default true\n1,2\n2,3,false\n",
            {"mutual": True},
            "O'Neil-it's",
        ),
        ("json", '[{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]', {}, PATH),
        ("json", '{"nodes": ["a", "b"], "links": [{"source": 0, "target": 1}]}', {}, "a-b"),
        (
            "json",
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}',
            {},
            "a-b",
        ),
        (
            "json",
            '{"nodes": [{"id": 1}, {"id": 0}, {"id": 2}], "edges": [{"source": 0, "target": 2}]}',
            {},
            "0-2",
        ),
        (
            "json",
            '{"links": [{"source": {"id": "a", "index": 0}, "target": {"id": "b"}}]}',
            {},
            "a-b",
        ),
        (
            "json",
            '{"elements": [{"data": {"id": "61", "name": "a"}},'
            ' {"data": {"id": "62", "name": "b"}},'
            ' {"data": {"id": "63", "source": "61", "target": "62"}}]}',
            {},
            "a-b",
        ),
        ("mitab", MITAB + "a\tb\t-\tfalse\nb\tc\t-\t-\na\tc\t-\ttrue\na\t-\t-\t-\n", {}, PATH),
        (
            "mitab",
            mitab_line('c:"C:1"', "u:P", "x:0.9") + mitab_line("u:P", "u:Q", "x:0.1"),
            {"min_weight": 0.5},
            'c:"C:1"-u:P',
        ),
        (
            "mitab",
            MITAB + "a\tb\tlpr:1|np:5\nb\tc\tlpr:9|np:1\n",
            {"min_weight": 2, "weight_column": "np"},
            "a-b",
        ),
        (
            "mitab",
            'A title\nx;"ID(s) interactor B";" ID(s) interactor A"\n1;a;b\n2;-;a\n',
            {},
            "a-b",
        ),
        ("json", '{"nodes": [{}, {}], "links": [{"source": "0", "target": 1.0}]}', {}, "0-1"),
        ("dl", "dl n 3\ndata:\n0 1 0 1\n0 1\n0,1,0\n", {}, NUMBERED_PATH),
        ("dl", "DL N=3 DIAGONAL=ABSENT DATA:\n1 0\n0 1\n0 0\n", {}, NUMBERED_PATH),
        (
            "dl",
            "dl n=3 format=uh\nlabels:\nN1 Data\nc\ndata:\n0 1 0\n0 1\n0\n",
            {},
            "Data-N1 Data-c",
        ),
        ("dl", "dl n=3 format=upperhalf diagonal absent data:\n1 0\n1\n", {}, NUMBERED_PATH),
        ("dl", EMBEDDED + "fm\ndata:\nc b a\nc 0 1 0\na 0 1 0\nb 0 0 0\n", {}, PATH),
        ("dl", EMBEDDED + "edgelist1\ndata:\na b 2\nB c\na c 0\n", {}, PATH),
        ("dl", EMBEDDED + "el1\ndata:\n3 7\n", {}, "3-7"),
        ("dl", EMBEDDED + "nodelist1\ndata:\nb a c\nc\n", {}, PATH),
        ("dl", "dl nr=2, nc=2 format=edgelist2 data:\n1 1\n2 1\n", {}, "L1-R1 L2-R1"),
        ("dl", "dl nr=1 nc=2\nrow labels:\nb\ncolumn labels:\na c\ndata:\n1 1\n", {}, PATH),
        ("dl", "dl nr=2 nc=2 labels embedded data:\na c\nb 1 1\nd 0 0\n", {}, PATH),
        (
            "dl",
            "dl n=2 nm=2\nmatrix labels:\nx y\ndata:\n0 0 0 0\n0 1 0 0\n",
            {"weight_column": "y"},
            "1-2",
        ),
        ("dl", "dl n=3 nm=2 format=el1 data:\n1 2\n!\n2 3\n", {"weight_column": 2}, "2-3"),
    ],
)
def test_a_file_is_read_as_its_format_says(read, name, text, options, pairs):
    found = read(text, "graph.sif" if name == "sif" else "graph", **options)
    assert (found.reading.format, found.pairs) == (name, pairs)


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("# edges\n1 2\n2 3\n", NUMBERED_PATH),
        ("# old\n1 2\n# new\n2 3\n", NUMBERED_PATH),
        ("# 1\n1 2\n# 2\n2 3\n", NUMBERED_PATH),
        ("1 2\n2 3\n3 1\n#\n1 3\n", "1-2 1-3 2-3"),
        ("PAR1 PAR2\nPAR2 PAR3\n", "PAR1-PAR2 PAR2-PAR3"),
        ("dl n\nn data\n", "data-n dl-n"),
        ("e f 2\ne c 1\nf c 3\n", "c-e c-f e-f"),
    ],
)
def test_an_edge_list_is_not_taken_for_a_format_that_it_resembles(read, text, pairs):
    found = read(text)
    assert (found.reading.format, found.pairs) == ("edgelist", pairs)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("p cnf 2 1\n1 -2 0\n", {}, "DIMACS CNF"),
        ("p edge 2 1\ne 0 1\n", {}, "counts from 1"),
        ("*Vertices 2\n*Edgse\n1 2\n", {}, "line 2: Pajek has no section"),
        ("Bw\nBo\n", {}, "second graph"),
        (">>graph6<<D?\n", {}, "not a whole graph"),
        (b"11\np edge 3 3\n\0", {}, "cut short"),
        ("dl n=2 format=blockmatrix data:\n", {}, "variant of UCINET DL"),
        ("dl n=2 data:\n0 1 1\n", {}, "fewer values"),
        ("dl n=2 data:\n0 1 1 0 1\n", {}, "more values"),
        (EMBEDDED + "el1 data:\na b\nc d\n", {}, "more labels"),
        ('{"nodes": [], "links": [{"source": 1', {}, "cut short"),
        ('{"source": 1}\n{"source": 2}\n', {}, "JSON Lines"),
        ('{"a": ["b"]}', {}, "no list of edges"),
        ('{"nodes": [{"name": "a"}], "links": [{"source": 0, "target": 1}]}', {}, "have no ids"),
        ("[" * 101 + "]" * 101, {}, "nests deeper"),
        (MITAB + "a\tb\tlpr:1|np:5\n", {"min_weight": 1}, "several types of score"),
        (b"\x80\x04\x95\x10\0\0", {}, "pickle"),
        (b"X\n\0\0\0\x03\0", {}, "by R"),
        *(
            ("1 2\n2 3\n", {"format": name}, "--format")
            for name in ["pajek", "sif", "dl", "gdf", "lgl", "tgf", "mitab", "graph6", "npy"]
        ),
    ],
)
def test_a_refusal_names_the_cause_and_no_option_that_gives_a_wrong_graph(
    read, content, options, cause
):
    with pytest.raises(InputError, match=cause) as refusal:
        read(content, **options)
    assert "--skip-bad-lines" not in str(refusal.value) and "--encoding" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "text", "doubt"),
    [
        ("a.dl", "dl n=2 nm=2 data:\n0 1 0 0\n0 0 0 0\n", "2 matrices"),
        ("a.sif", "a pp b\n#c xx d\n", "Skipped 1 line"),
        ("a.gml", 'graph [ node [ id 1 label "a" ] node [ id 1 label "b" ] ]', "Two nodes"),
        (
            "a.json",
            '{"nodes": [{"id": "1"}, {"id": "0"}], "links": [{"source": 0, "target": 1}]}',
            "positions",
        ),
    ],
)
def test_a_doubt_is_a_warning(read, name, text, doubt):
    assert doubt in read(text, name).warnings
