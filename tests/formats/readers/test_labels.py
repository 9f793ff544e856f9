"""--label-attribute, in each format that has attributes."""

import json

import networkx as nx
import pytest

from qcmine.errors import InputError
from qcmine.wording import with_flags

WRITERS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gexf": lambda graph: "\n".join(nx.generate_gexf(graph)),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph)),
    "cyjs": lambda graph: json.dumps(nx.cytoscape_data(graph)),
}


@pytest.fixture(params=WRITERS)
def file(request):
    graph = nx.path_graph(3)
    for vertex, symbol in enumerate("abc"):
        graph.nodes[vertex].update(club="same", size=vertex / 2, Symbol=symbol)
    graph.nodes[0]["alias"] = "first"
    return WRITERS[request.param](graph)


def test_numbered_vertices_keep_their_numbers_with_a_note_of_their_names(read, file):
    found = read(file)
    assert found.pairs == "0-1 1-2" and "--label-attribute Symbol" in with_flags(found.notes)


def test_the_chosen_attribute_names_the_vertices(read, file):
    found = read(file, label_attribute="symbol")
    assert (found.pairs, found.notes) == ("a-b b-c", "")


def test_a_vertex_without_the_attribute_keeps_its_id(read, file):
    found = read(file, label_attribute="alias")
    assert found.pairs == "1-2 1-first" and "missing for 2 nodes" in found.notes


def test_an_attribute_that_is_shared_or_absent_is_refused(read, file):
    with pytest.raises(InputError, match='both be called "same"'):
        read(file, label_attribute="club")
    with pytest.raises(InputError, match=r'(?s)no node has the attribute "nome".*"Symbol"'):
        read(file, label_attribute="nome")


def test_the_option_is_said_to_be_idle_in_other_formats(read):
    assert "--label-attribute has no effect" in read("a b\n", label_attribute="name").notes
