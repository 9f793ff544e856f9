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
