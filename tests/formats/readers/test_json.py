import json

import networkx as nx
import pandas as pd
import pytest

from qcmine.errors import InputError

LINKS = pd.DataFrame({"from": list("abc"), "to": list("bca"), "score": [0.9, 0.8, 0.1]})
GRAPH = nx.from_pandas_edgelist(LINKS, "from", "to", "score")


@pytest.mark.parametrize(
    "text",
    [
        *(LINKS.to_json(orient=form) for form in ("columns", "table", "split", "index", "records")),
        json.dumps(LINKS.to_dict("list")),
        nx.to_pandas_adjacency(GRAPH, weight="score").to_json(),
        nx.to_pandas_adjacency(GRAPH, weight="score").to_json(orient="split"),
        json.dumps(nx.adjacency_data(GRAPH)),
        json.dumps(nx.adjacency_data(nx.DiGraph(GRAPH.edges(data=True)))),
    ],
    ids=range(10),
)
def test_what_pandas_and_networkx_write_is_read(read, text):
    found = read(text, min_weight=0.5)
    assert (found.pairs, found.reading.repeats) == ("a-b b-c", 0)


def test_the_columns_of_a_frame_can_be_chosen(read):
    text = LINKS.assign(via=list("xxy")).to_json()
    assert read(text, columns=("from", "via")).pairs == "a-x b-x c-y"


@pytest.mark.parametrize("write", [nx.to_dict_of_lists, nx.to_dict_of_dicts])
def test_other_json_is_refused_with_a_way_out(read, write):
    with pytest.raises(InputError, match="node_link_data"):
        read(json.dumps(write(GRAPH)))


NAMES = {1: "a", 2: "b", 3: "c", 4: "d"}
WEIGHTS = {(1, 2): 0.9, (2, 3): 0.8, (3, 4): 0.1}
GRAPHOLOGY = {
    "nodes": [{"key": str(id_), "attributes": {"label": name}} for id_, name in NAMES.items()],
    "edges": [
        {"source": str(u), "target": str(v), "attributes": {"weight": w, "source": "paper"}}
        for (u, v), w in WEIGHTS.items()
    ],
}
JSON_GRAPH = {
    "directed": False,
    "nodes": {id_: {"label": name} for id_, name in NAMES.items()},
    "edges": [
        {"source": str(u), "target": str(v), "metadata": {"weight": w}}
        for (u, v), w in WEIGHTS.items()
    ],
}
UNDIRECTED = {
    "graphology": GRAPHOLOGY | {"options": {"type": "undirected"}},
    "mixed": GRAPHOLOGY | {"edges": [e | {"undirected": True} for e in GRAPHOLOGY["edges"]]},
    "JSON Graph Format": {"graph": JSON_GRAPH},
    "in a list of graphs": {"graphs": [JSON_GRAPH]},
    "VOSviewer": {
        "network": {
            "items": [{"id": id_, "label": name} for id_, name in NAMES.items()],
            "links": [
                {"source_id": u, "target_id": v, "strength": w} for (u, v), w in WEIGHTS.items()
            ],
        }
    },
}
DIRECTED = {
    "CX2": [
        {"CXVersion": "2.0", "hasFragments": True},
        {
            "attributeDeclarations": [
                {"nodes": {"name": {"a": "n"}}, "edges": {"weight": {"v": 0.6}}}
            ]
        },
        {"nodes": [{"id": id_, "v": {"n": name, "id": "x"}} for id_, name in NAMES.items()]},
        {"edges": [{"id": 0, "s": 1, "t": 2}, {"id": 1, "s": 3, "t": 4, "v": {"weight": 0.1}}]},
        {"edges": [{"id": 2, "s": 2, "t": 3, "v": {"weight": 0.8, "source": "paper"}}]},
    ],
    "capitals": LINKS.set_axis(["Source", "Target", "Weight"], axis=1).to_dict("records"),
    "genes": LINKS.set_axis(["gene1", "gene2", "score"], axis=1).to_dict("records"),
    "attribute": {"edges": LINKS.assign(source="paper").to_dict("records")},
    "attribute in records": LINKS.assign(source="paper", tags=[[], [], [1]]).to_dict("records"),
}


@pytest.mark.parametrize("shape", UNDIRECTED | DIRECTED)
def test_other_programs_give_their_labels_weights_and_directions(read, shape):
    text = json.dumps((UNDIRECTED | DIRECTED)[shape])
    assert read(text, min_weight=0.5).pairs == "a-b b-c"
    assert read(text, mutual=True).pairs == ("a-b b-c c-d" if shape in UNDIRECTED else "")


def test_records_without_usual_names_need_their_columns_named(read):
    text = json.dumps([{"n": 1, "who": "a", "whom": "b"}, {"who": "b", "whom": "c", "to": [1]}])
    with pytest.raises(InputError, match="--columns"):
        read(text)
    assert read(text, columns=("who", "whom")).pairs == "a-b b-c"


@pytest.mark.parametrize(
    ("document", "cause"),
    [({"graphs": [JSON_GRAPH] * 2}, "2 graphs"), ([{"numberVerification": []}], "CX2")],
)
def test_json_that_has_no_one_reading_is_refused_by_name(read, document, cause):
    with pytest.raises(InputError, match=cause):
        read(json.dumps(document))


def test_a_character_that_is_not_text_stays_escaped_in_a_table(read):
    records = [{"Source": "a\ud800", "Target": "b", "Weight": w} for w in (1.5, 2.5, "\ud800")]
    assert read(json.dumps(records), weighted=True).pairs == "a\\ud800-b"


def test_graphology_vertices_can_be_named_by_their_keys(read):
    """A results folder may have been made with those, and must then resume."""
    assert set(read(json.dumps(GRAPHOLOGY), label_attribute="key").labels) == set(map(str, NAMES))
