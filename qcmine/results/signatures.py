"""Recognise qcmine's files by their content, where run.json has no seal of them."""

import json
import re
import zlib
from pathlib import Path

_RUN_JSON = re.compile(rb'\{\s*"format": \d+,\s*"qcmine": ')
_RUN_JSON_START = b'{\n  "format": 1,\n  "qcmine": '
_JOURNAL = re.compile(rb'.{16}\{"run": ', re.DOTALL)
_ARRAYS = re.compile(rb"PK\x03\x04.{26}starts\.npy", re.DOTALL)

_PAGE_TITLE = b"<title>qcmine report</title>"
_PAGE_DATA = re.compile(rb'(?m)^<script id="data".*\n')
# The pages of version 0.1.0 have no checksum. But for their data, they are all the same.
_UNSIGNED_PAGE_CRC32 = 1942699712


def is_run_json(path: Path) -> bool:
    """One that is cut short counts too, and so does one that another program has reformatted."""
    head = _head(path)
    if _RUN_JSON.match(head) or _RUN_JSON_START.startswith(head):
        return True
    try:
        return (
            head.startswith(b"{")
            and {"format", "qcmine", "job"} <= json.loads(path.read_bytes()).keys()
        )
    except (ValueError, RecursionError):
        return False


def is_journal(path: Path) -> bool:
    """After a power cut, a new one may hold only zeros."""
    head = _head(path)
    return bool(_JOURNAL.match(head)) or not any(head)


def is_graph(path: Path) -> bool:
    return bool(_ARRAYS.match(_head(path)))


def is_page(path: Path) -> bool:
    """Whether it is a report, edited or not."""
    return _PAGE_TITLE in _head(path)


def signed_page(page: bytes) -> bytes:
    """The page, with a last line that holds its checksum."""
    return page + b"<!-- qcmine crc32 %08x -->\n" % zlib.crc32(page)


def is_unchanged_page(path: Path) -> bool:
    if not is_page(path):
        return False
    page = path.read_bytes()
    is_signed = page == signed_page(page[: -len(signed_page(b""))])
    return is_signed or zlib.crc32(_PAGE_DATA.sub(b"", page)) == _UNSIGNED_PAGE_CRC32


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)
