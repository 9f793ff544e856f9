import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

PATH = "a-b b-c"


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"), st.integers(-1, 1))
def test_the_threshold_is_exact(read, weight, point, step):
    threshold = math.nextafter(weight, step * math.inf) if step else weight
    text = f"from;to;weight\na;b;{weight!r}\nb;c;{weight:.20e}\n".replace(".", point)
    assert read(text, min_weight=threshold).pairs == (PATH if weight >= threshold else "")


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb a 1\nc b 1\nb c 1\nc d 1\nd c 0\n",
        "% sym weighted\na b 1\nb c 1\nc d 0\n",
        "Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Undirected,1\nc,d,Directed,1\n",
    ],
)
def test_mutual_needs_both_directions_to_be_heavy_enough(read, text):
    assert read(text, mutual=True, min_weight=1).pairs == PATH
