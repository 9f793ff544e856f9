import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

import qcmine
from qcmine.errors import InputError
from qcmine.formats import limits
from qcmine.formats.sets import read_sets

PACKERS = [gzip.compress, bz2.compress, lzma.compress]
FIRST, SECOND = b"a b\nb c\n", b"c d\nd e\n"


@pytest.mark.parametrize("pack", PACKERS)
@pytest.mark.parametrize("zeros", [0, 4, 70_000])
def test_every_stream_is_read_whatever_the_padding(read, pack, zeros):
    content = bytes(zeros).join([pack(FIRST), pack(b""), pack(SECOND), b""])
    assert read(content).pairs == "a-b b-c c-d d-e"


@pytest.mark.parametrize("pack", PACKERS)
def test_damage_to_a_later_stream_never_loses_edges_in_silence(read, pack):
    first, second = pack(FIRST), pack(SECOND)
    for place in range(1, len(second), 2):
        with pytest.raises(InputError, match="truncated or damaged"):
            read(first + second[:place])
        damaged = bytearray(second)
        damaged[place - 1] ^= 0x55
        try:
            assert read(first + damaged).pairs == "a-b b-c c-d d-e"  # a byte such as gzip's date
        except InputError as error:
            assert "truncated or damaged" in str(error)


@pytest.mark.parametrize("start", [b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"])
def test_zstd_is_refused_by_name_even_if_it_starts_with_a_skippable_frame(read, start):
    with pytest.raises(InputError, match="zstd"):
        read(start + bytes(20))


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def zipped(members):
    def save(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(save)


def padded_workbook():
    book = openpyxl.Workbook()
    book.active.append([0, 1])
    with zipfile.ZipFile(io.BytesIO(saved(book.save))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/worksheets/sheet1.xml"] += b"\n" * 3_000_000
    return zipped(members)


def repeated_rows(file):
    ends = {"source": np.zeros(200_000, np.int8), "target": np.ones(200_000, np.int8)}
    pyarrow.parquet.write_table(pa.table(ends), file)


BLOATED = b"0 1\n" + b"# nothing but a comment\n" * 20_000
BLOATED_FILES = {
    "gzip": lambda: gzip.compress(BLOATED),
    "bz2": lambda: bz2.compress(BLOATED),
    "xz": lambda: lzma.compress(BLOATED),
    "zip": lambda: zipped({"graph": BLOATED}),
    "xz in zip": lambda: zipped({"graph.xz": lzma.compress(BLOATED)}),
    "zip in gzip": lambda: gzip.compress(zipped({"graph": BLOATED})),
    "gzip in gzip": lambda: gzip.compress(gzip.compress(BLOATED, 0)),
    "xlsx": padded_workbook,
    "npz": lambda: saved(
        lambda file: np.savez_compressed(file, np.pad([[0, 1], [1, 0]], (0, 300)))
    ),
    "parquet": lambda: saved(repeated_rows),
}


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(limits, "UNPACKED_ARRAY_BYTES", 100_000)
    monkeypatch.delenv("QCMINE_UNPACK_LIMIT", raising=False)


@pytest.mark.parametrize("kind", BLOATED_FILES)
def test_a_file_that_expands_too_far_is_refused_until_the_limit_is_lifted(
    read, small_limit, monkeypatch, kind
):
    content = BLOATED_FILES[kind]()
    with pytest.raises(InputError, match=r"(?s)250 times its size.*QCMINE_UNPACK_LIMIT=off"):
        read(content)
    monkeypatch.setenv("QCMINE_UNPACK_LIMIT", "off")
    assert read(content).pairs == "0-1"


def test_the_refusal_does_not_wait_for_the_end_of_the_file(read, small_limit):
    with pytest.raises(InputError, match="times its size"):
        read(bz2.compress(BLOATED) * 3 + b"damage that is never reached")


def test_a_tar_is_refused_before_it_is_unpacked(read, small_limit):
    member = tarfile.TarInfo("graph")
    with pytest.raises(InputError, match="tar archive"):
        read(gzip.compress(member.tobuf() + BLOATED))


@pytest.mark.parametrize("pack", [*PACKERS, lambda text: zipped({"graph": text})])
def test_an_ordinary_file_may_be_of_any_size(read, small_limit, pack):
    draw = random.Random(1)
    text = "".join(f"{draw.randrange(30)} {draw.randrange(30)}\n" for _ in range(30_000))
    assert len(text) > limits.UNPACKED_BYTES
    assert len(read(pack(text.encode())).edges) == 30 * 29 // 2


def test_files_of_sets_have_the_limit_too(tmp_path, small_limit):
    (tmp_path / "sets").write_bytes(gzip.compress(BLOATED))
    with pytest.raises(InputError, match="times its size"), read_sets([tmp_path / "sets"], False):
        pass


def test_lifting_the_limit_leaves_the_job_the_same(tmp_path, monkeypatch):
    graph, out = tmp_path / "graph", tmp_path / "out"
    graph.write_bytes(gzip.compress(BLOATED))
    first = list(qcmine.mine(graph, 1, 2, out=out))
    record = (out / "run.json").read_bytes()
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    monkeypatch.setenv("QCMINE_UNPACK_LIMIT", "off")
    assert list(qcmine.mine(graph, 1, 2, out=out)) == first
    assert (out / "run.json").read_bytes() == record
