"""Open a file as a stream of bytes, unpacking it if it is compressed."""

import contextlib
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING, NamedTuple

from qcmine.errors import InputError, scratch_errors
from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.registry import FORMATS, Format
from qcmine.formats.text.compression import SIGNATURES, Counted, check_expansion, decompressed
from qcmine.memory.resources import show_progress
from qcmine.wording import shown

if TYPE_CHECKING:
    from zipfile import ZipFile

BLOCK_BYTES = 1 << 18  # small enough that the arrays made of one block stay in the CPU's cache
_BLOCKS_A_REPORT = 8

_ZIP = rb"PK(\x03\x04|\x05\x06)"
_TAR = rb"(?s).{257}ustar[\0 ]"
_AS_TABLE = "Export the edges as CSV"
_UNREADABLE = {
    rb"\x28\xb5\x2f\xfd|[P-_]\*M\x18": ("compressed with zstd", "Unpack it first"),
    rb"\x04\x22\x4d\x18": ("compressed with LZ4", "Unpack it first"),
    rb"\x1f\x9d": ("compressed with Unix compress", "Unpack it first"),
    rb"\xe2\x9b\xbe gt": ("in graph-tool's binary format", _AS_TABLE),
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Office file", "Save it as .xlsx or CSV"),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7z or RAR archive", "Unpack it first"),
    rb"%PDF-\d": ("a PDF", _AS_TABLE),
    rb"\x80[\x02-\x05][\x95c}\](]": ("a Python pickle", _AS_TABLE),
    rb"RD[XA][23]\n|X\n\0\0\0": ("saved by R in its own format", _AS_TABLE),
    rb"\x89HDF|MATLAB \d\.\d MAT-file": ("an HDF5 or MATLAB file", _AS_TABLE),
    rb"SQLite format 3\0": ("an SQLite database", _AS_TABLE),
    rb"ARROW1\0": ("an Arrow or Feather file", _AS_TABLE),
}
# Documents that are zips, by a member that only they have.
_UNREADABLE_ZIPS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "META-INF/manifest.xml": "an OpenDocument file, such as .ods",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
    "word/document.xml": "a Word document",
}
_ZIP_METHODS = (0, 8, 12, 14)  # stored, Deflate, bzip2 and LZMA
_OTHER_ZIP_METHODS = {9: "Deflate64", 93: "zstd", 95: "xz", 98: "PPMd"}
_UNPACK_IT = "Unpack it, and name the graph's own file"
_NOT_A_GRAPH = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.[^/]|readme|licen[cs]e|meta\.)|/$|\.(html?|pdf|md)$"
)


class Source(NamedTuple):
    blocks: Iterator[bytes]
    suffix: str  # of the innermost file's name, in lower case
    binary: tuple[Format, IO[bytes]] | None = None  # instead of blocks: a format and its file


@contextlib.contextmanager
def open_source(path: str, context: ReadContext) -> Iterator[Source]:
    """Open a file, or standard input if the path is `-`. A workbook is converted to CSV."""
    with contextlib.ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise context.graph_error(cause.lower(), "Check the path of the graph's file") from None
        with reporting_damage(context):
            source = _unpack(stream, path, stack, context)
        yield source._replace(blocks=_with_progress(source.blocks, stream, context))


def _with_progress(
    blocks: Iterator[bytes], file: IO[bytes], context: ReadContext
) -> Iterator[bytes]:
    """It is measured in the outermost file, whose size is known unless it is a pipe."""
    for count, block in enumerate(blocks, 1):
        if count % _BLOCKS_A_REPORT == 0:
            with contextlib.suppress(OSError, ZeroDivisionError):
                context.share_read = min(file.tell() / os.fstat(file.fileno()).st_size, 1)
            show_progress("Reading", context.share_read)
        yield block


def _unpack(
    stream: IO[bytes], name: str, stack: contextlib.ExitStack, context: ReadContext
) -> Source:
    expansion = _Expansion(context)
    while len(context.containers) <= limits.ARCHIVES:
        start = stream.read(512)
        compression = next((k for k, magic in SIGNATURES.items() if re.match(magic, start)), "")
        if compression:
            context.containers.append(compression)
            packed = expansion.of_packed(_Rewound(start, stream))
            stream = Counted(
                stack.enter_context(decompressed(compression, packed)), expansion.check
            )
            name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
        elif re.match(_ZIP, start) and not _binary_format(start, context):
            context.containers.append("zip")
            is_outermost = len(context.containers) == 1
            file = _seekable(start, stream, stack, context, is_outermost=is_outermost)
            archive = stack.enter_context(_open_zip(file))
            _check_zip(archive, context)
            expansion.check_zip(file, archive)
            if "xl/workbook.xml" in archive.namelist():
                from qcmine.formats.text.workbook import workbook_as_csv

                context.containers[-1] = "xlsx"
                return Source(stack.enter_context(workbook_as_csv(file, archive, context)), ".csv")
            if format_ := _zipped_format(archive.namelist(), context):
                context.containers.pop()
                file.seek(0)
                return Source(iter(()), "", (format_, file))
            name = _only_graph(archive, context)
            stream = stack.enter_context(archive.open(name))
        elif format_ := _binary_format(start, context):
            file = _seekable(start, stream, stack, context, is_outermost=not context.containers)
            file.seek(0)
            return Source(iter(()), "", (format_, file))
        elif re.match(_TAR, start):
            raise context.graph_error("the file is a tar archive", _UNPACK_IT)
        else:
            for magic, (kind, way_out) in _UNREADABLE.items():
                if re.match(magic, start):
                    raise context.graph_error(f"the file is {kind}", way_out)
            return Source(
                _blocks(_Rewound(start, stream), context), PurePosixPath(name).suffix.lower()
            )
    raise context.error(
        f"more than {limits.ARCHIVES} archives lie in one another", "Unpack them first"
    )


class _Expansion:
    """Compares what each container unpacks to with the bytes read of the outermost one.

    A stream is checked as it goes, so that the refusal does not wait for the end of the file.
    """

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._packed = 0

    def of_packed(self, stream: IO[bytes]) -> IO[bytes]:
        """The compressed bytes of the container that was opened last."""
        return Counted(stream, self._set_packed) if self._is_outermost() else stream

    def check(self, unpacked: int) -> None:
        check_expansion(self._packed, unpacked, self._context)

    def check_zip(self, file: IO[bytes], archive: "ZipFile") -> None:
        """`zipfile` never gives more of a member than the size that is stated for it."""
        if self._is_outermost():
            self._set_packed(file.seek(0, os.SEEK_END))
        unpacked = sum(member.file_size for member in archive.infolist())
        of_arrays = _zipped_format(archive.namelist(), self._context) is not None
        check_expansion(self._packed, unpacked, self._context, of_arrays=of_arrays)

    def _is_outermost(self) -> bool:
        return len(self._context.containers) == 1

    def _set_packed(self, count: int) -> None:
        self._packed = count


def _binary_format(start: bytes, context: ReadContext) -> Format | None:
    found = (f for f in _binary_formats(context) if f.signature and re.match(f.signature, start))
    return next(found, None)


def _zipped_format(names: list[str], context: ReadContext) -> Format | None:
    for format_ in _binary_formats(context):
        if (member := format_.zip_member) and names and all(re.match(member, n) for n in names):
            return format_
    return None


def _binary_formats(context: ReadContext) -> list[Format]:
    return [] if context.non_graph_advice else [f for f in FORMATS.values() if f.is_binary]


class _Rewound(io.BytesIO):
    """Yield the bytes already read from a stream, and then its rest. A pipe cannot seek back."""

    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        super().__init__(start)
        self._rest = rest

    def read(self, size: int | None = -1, /) -> bytes:
        start = super().read(size)
        return start + self._rest.read(-1 if size is None or size < 0 else size - len(start))


def _seekable(
    start: bytes,
    stream: IO[bytes],
    stack: contextlib.ExitStack,
    context: ReadContext,
    *,
    is_outermost: bool,
) -> IO[bytes]:
    """A zip or a binary format is not read in order, so one in a pipe or an archive is copied."""
    if is_outermost and stream.seekable():
        return stream
    import tempfile

    from qcmine.memory.files import require_disk, scratch_folder

    folder = scratch_folder()
    with scratch_errors(folder):
        copy = stack.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
        for block in chain([start], _blocks(stream, context)):
            require_disk(len(block), in_all=copy.tell() + len(block))
            copy.write(block)
    return copy


def _open_zip(file: IO[bytes]) -> "ZipFile":
    from zipfile import ZipFile

    return ZipFile(file)


def _check_zip(archive: "ZipFile", context: ReadContext) -> None:
    """Refuse by name a zip that is sound, but that qcmine cannot read."""
    for member in archive.infolist():
        if kind := _UNREADABLE_ZIPS.get(member.filename):
            raise context.graph_error(f"the file is {kind}", "Save its table as .xlsx or CSV")
        if _NOT_A_GRAPH.search(member.filename):
            continue
        if member.flag_bits & 1:
            raise context.error("the zip is protected by a password", "Unpack it first")
        if (method := member.compress_type) not in _ZIP_METHODS:
            name = _OTHER_ZIP_METHODS.get(method, f"method {method}")
            cause = f"the zip is compressed with {name}, which qcmine cannot unpack"
            raise context.error(cause, "Unpack it first, or save a workbook as CSV")


def _only_graph(archive: "ZipFile", context: ReadContext) -> str:
    names = [name for name in archive.namelist() if not _NOT_A_GRAPH.search(name)]
    if len(names) > 1:
        # Newman's collection describes each x.gml in an x.txt.
        described = {name.removesuffix(".gml") + ".txt" for name in names if name.endswith(".gml")}
        names = [name for name in names if name not in described]
    if len(names) != 1:
        held = ", ".join(map(shown, names[:5])) + ", ..." * (len(names) > 5) or "no graph"
        raise context.graph_error(f"the zip holds {held}", _UNPACK_IT)
    return names[0]


def _blocks(stream: IO[bytes], context: ReadContext) -> Iterator[bytes]:
    with reporting_damage(context):
        while block := stream.read(BLOCK_BYTES):
            yield block


@contextlib.contextmanager
def reporting_damage(context: ReadContext) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _decompression_errors() as error:
        if not context.containers:
            raise context.error(f"the file cannot be read ({error})", "Check its disk") from None
        cause = f"the {context.containers[-1]} archive is truncated or damaged ({error})"
        raise context.error(cause, "Download or pack it again") from None


def _decompression_errors() -> tuple[type[Exception], ...]:
    """The errors that the decompressors raise. Their modules are imported only after a failure."""
    from lzma import LZMAError
    from zipfile import BadZipFile

    return OSError, EOFError, ValueError, RuntimeError, zlib.error, LZMAError, BadZipFile
