import pytest

from qcmine.errors import InputError

PATH = "a-b b-c"


@pytest.mark.parametrize(
    ("text", "options", "pairs"),
    [
        ("1 2\n0 2\n0 1 3\n2\n", {"format": "quick"}, "0-1 0-2 1-2 2-3"),
        ("1 2 3\n2 4\n", {"format": "adjlist"}, "1-2 1-3 2-4"),
        ("1 2 3\n0 2 3\n0 1 3\n0 1 2\n", {"format": "quick"}, "0-1 0-2 0-3 1-2 1-3 2-3"),
        ("a b c\nb d\n", {"format": "adjlist"}, "a-b a-c b-d"),
        ("0 1 0\n1 0 1\n0 1 0\n", {"format": "matrix"}, "0-1 1-2"),
        ("a binds x\nb binds y\n", {"columns": (1, 3)}, "a-x b-y"),
        (",f,g,h\ns,2,3,0\nt,0,0,5\n", {"format": "matrix"}, "f-s g-s h-t"),
        ("3 12\n" + "1 2\n2 3\n" * 6, {"header": True}, "1-2 2-3"),
        ("".join(f"{i},5,7\n" for i in range(10)), {"columns": (2, 3)}, "5-7"),
        ("a 0.5\n" * 20, {"columns": (1, 2)}, "0.5-a"),
        (b"\xe9 a\n" + "ž a\n".encode(), {"encoding": "latin-1"}, "a-Å¾ a-é"),
        ("a|b\nb|c\n", {"delimiter": "|"}, PATH),
        ("A title\nalpha,beta\na,b\nb,c\n", {"header": True}, PATH),
        ("A title\nalpha,beta\na,b\nb,c\n", {"columns": ("Beta", "ALPHA")}, PATH),
        ("from to\n1 5 7\n2 7 9\n", {"columns": (2, 3)}, "5-7 7-9"),
        (",s1,s2,s3\ng1,0.5,0.1,2\ng2,1.5,3,2\n", {"columns": (1, 4)}, "2-g1 2-g2"),
        ("ž a\n".encode() + b"\xe9 a\n", {"encoding": "latin-1"}, "a-Å¾ a-é"),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_option_that_settles_it(read, text, options, pairs):
    with pytest.raises(
        InputError, match=f"--{next(iter(options)).replace('columns', '(col|hea)')}"
    ):
        read(text)
    assert read(text, **options).pairs == pairs
