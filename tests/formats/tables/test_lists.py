"""A cell that lists several targets gives the same graph in every kind of table."""

import io
import random
import warnings

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import qcmine
from qcmine.errors import InputError

PEOPLE = [f"p{number}@example.org" for number in range(12)]
FILES = {
    "csv": lambda frame: frame.to_csv(index=False).encode(),
    "json": lambda frame: frame.to_json(orient="records").encode(),
    "parquet": lambda frame: frame.to_parquet(),
}
FRAMES = {
    "pandas": lambda frame: frame,
    "pandas, from Parquet": lambda frame: pd.read_parquet(io.BytesIO(frame.to_parquet())),
    "Polars": pl.from_pandas,
    "Arrow": pa.Table.from_pandas,
}


def mails():
    """Some have no recipient, and one of those is its sender's only mail."""
    rng = random.Random(0)
    rows = [
        (rng.randrange(9000), rng.choice(PEOPLE), rng.sample(PEOPLE, rng.randrange(4)), 1 + row % 7)
        for row in range(600)
    ]
    rows.append((5, "lone@example.org", [], 1))
    return pd.DataFrame(rows, columns=["time", "sender", "recipients", "weight"])


def weighted_edges(table, tmp_path, **options):
    if isinstance(table, bytes):
        (tmp_path / "log").write_bytes(table)
        table = tmp_path / "log"
    graph = qcmine.read_graph(table, **options)._loaded.graph
    labels = list(graph.labels)
    ends = [(label, labels[u]) for v, label in enumerate(labels) for u in graph.around(v)]
    return labels, dict(zip(ends, graph.weights.tolist(), strict=True))


@pytest.mark.filterwarnings("ignore:The graph is")
@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize("kind", FILES | FRAMES)
def test_lists_give_the_edges_that_explode_does(tmp_path, kind, as_text):
    log = mails()
    exploded = log.explode("recipients").dropna()
    if as_text:
        log["recipients"] = log.recipients.map(lambda people: "; ".join(people) or None)
    if kind == "json":  # in which other names would need `columns`
        log = log.rename(columns={"sender": "from", "recipients": "to"})
    table = (FILES | FRAMES)[kind](log)
    for options in ({"repeats": "sum"}, {"project": "left", "window": 60}):
        labels, edges = weighted_edges(table, tmp_path, **options)
        assert edges == weighted_edges(exploded, tmp_path, **options)[1]
        assert "project" in options or labels == sorted([*PEOPLE, "lone@example.org"])


@pytest.mark.parametrize("targets", [["2;3", "3", "1;2"], [[2, 3], [3], {1, 2}]])
def test_a_listed_number_is_the_same_vertex_as_that_source(targets):
    frame = pd.DataFrame({"from": [1, 2, 3], "to": targets})
    assert qcmine.mine(frame, 1) == [{1, 2, 3}]


@pytest.mark.parametrize("vertices", [[(0, 1), (1, 2), (0, 2)], ["Lee, Ann", "Roe, Bo", "Lee, Bo"]])
def test_a_tuple_or_a_name_with_a_comma_stays_one_vertex(vertices):
    frame = pd.DataFrame({"from": vertices, "to": vertices[1:] + vertices[:1]})
    with warnings.catch_warnings(action="error"):
        assert qcmine.mine(frame, 1) == [set(vertices)]


@pytest.mark.parametrize("kind", ["json", "parquet", "pandas", "Polars"])
def test_lists_in_the_first_end_are_refused(tmp_path, kind):
    with pytest.raises(InputError, match="Only the second end"):
        weighted_edges((FILES | FRAMES)[kind](mails()), tmp_path, columns=("recipients", "sender"))


def test_the_items_of_parquet_lists_count_towards_the_limit_on_unpacking(read, monkeypatch):
    monkeypatch.setattr("qcmine.formats.limits.UNPACKED_BYTES", 1000)
    file = io.BytesIO()
    pq.write_table(pa.table({"from": [1], "to": [[2] * 200_000]}), file)
    with pytest.raises(InputError, match="QCMINE_UNPACK_LIMIT"):
        read(file.getvalue())
