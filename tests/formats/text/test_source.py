import pytest

from qcmine.errors import InputError
from qcmine.formats.read import read_graph


def test_a_path_that_is_no_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_graph(tmp_path / "absent")
    with pytest.raises(InputError, match="is a directory"):
        read_graph(tmp_path)
