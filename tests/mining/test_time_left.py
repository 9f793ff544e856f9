import pytest

from qcmine.mining.time_left import steady_seconds


def test_estimates_that_have_proved_wrong_count_towards_the_mean():
    assert steady_seconds([10, 10, 100, 120] * 4, now=20) == pytest.approx(40)


@pytest.mark.parametrize(
    "ends", [[], [60, 60], [21, 22, 900], [10, 10, 10]], ids=["none", "few", "apart", "past"]
)
def test_no_time_is_given_without_estimates_that_agree(ends):
    assert steady_seconds(ends, now=20) is None
