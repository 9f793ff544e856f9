PATH = "a-b b-c"


def test_utf_16_needs_no_mark_if_it_is_named(read):
    assert read("a b\nb c\n".encode("utf-16-be"), encoding="utf-16").pairs == PATH
