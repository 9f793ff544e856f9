import pytest

PATH = "a-b b-c"


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,,,\nb,1,,\nc,0,1,\n",
        "Correlations\ngene;a;b;c\na;1;0,5;NA\nb;0,5;1;-0,2\nc;NA;-0,2;1\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        ",a,b,c\nc,0,1,0\na,0,1,0\nb,1,0,1\n",
        '"Xa","b.","c"\n"a",0,1,0\n"b",1,0,1\n"c",0,1,0\n',
    ],
)
def test_a_matrix_is_read_as_it_was_meant(read, text):
    assert read(text).pairs == PATH
