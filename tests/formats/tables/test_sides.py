import io

import pandas as pd
import pytest

import qcmine

RATINGS = "".join(f"{i // 4 + 1},{i % 7 + 1},{i % 5 + 1},{964982703 + i}\n" for i in range(24))


@pytest.mark.parametrize(
    "header", ["userId,movieId,rating,timestamp\n", "author_id,paper_id,n,time\n", ""]
)
def test_ids_of_two_kinds_of_thing_are_not_merged_in_silence(read, header):
    assert "be different things" in read(header + RATINGS).warnings


@pytest.mark.parametrize("width", [2, 4])
def test_a_frame_gets_the_same_warning(width):
    frame = pd.read_csv(io.StringIO("user,item,rating,timestamp\n" + RATINGS))
    with pytest.warns(qcmine.InputWarning, match="be different things"):
        qcmine.read_graph(frame.iloc[:, :width])


@pytest.mark.parametrize(
    "text",
    [
        "user_id,friend_id,n,time\n" + RATINGS,
        "source,target,rating,time\n" + RATINGS,
        "user,movie\n1,m1\n1,m2\n2,m1\n2,m2\n",
        "user,movie\n1,11\n1,12\n2,11\n2,12\n",
    ],
)
def test_ends_of_one_kind_or_with_different_labels_get_no_warning(read, text):
    assert not read(text).warnings


def test_one_stray_row_in_a_log_draws_the_warning(read):
    log = "account,link\n" + "".join(f"a{i},l{i % 7}\n" for i in range(5000))
    assert not read(log).warnings
    assert "be different things" in read(log + "a5,a7\n").warnings
