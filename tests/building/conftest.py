import pytest

from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph
from qcmine.memory import resources


@pytest.fixture
def read_rows(tmp_path):
    """Read a CSV file of these rows, with its weights. Gives the graph and the account of it."""

    def read(rows, header="source,target,weight", **options):
        path = tmp_path / "rows.csv"
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
        return read_graph(path, ReadOptions(**options), weighted=True)

    return read


@pytest.fixture
def tight(monkeypatch):
    """Under a limit, an array of over a sixteenth of it goes to disk, and none is refused."""
    monkeypatch.setattr(resources.Resources, "left", lambda self: 1 << 30)
    monkeypatch.setattr(resources, "_SHARE", 0)
    monkeypatch.setattr(resources, "_SHARE_WITH_DISK", 0)
