import pytest

from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions


@pytest.mark.parametrize(
    "options",
    [
        {"format": "dot"},
        {"columns": ("a",)},
        {"delimiter": "::"},
        {"encoding": "rot13"},
        {"min_weight": float("nan")},
    ],
)
def test_a_senseless_option_is_named(options):
    with pytest.raises(InputError, match="--" + next(iter(options)).replace("_", "-")):
        ReadOptions(**options)
