"""Compressed files, known by their first bytes, and files that are no text at all."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, count
from pathlib import PurePath
from typing import IO, Any

from rhodf.errors import InputError, ParseError
from rhodf.files.streams import as_stream
from rhodf.rdf.limits import LONGEST_LINE, MOST_LAYERS, LimitError, check_ratio

ZIP = re.compile(rb"PK(?:\x03\x04|\x05\x06)")

_HEAD_BYTES = 512
_PIECE_BYTES = 1 << 17


def zstd() -> Any:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd


def _pieces(stream: IO[bytes] | io.BufferedIOBase) -> Iterator[bytes]:
    return iter(partial(stream.read, _PIECE_BYTES), b"")


def _all_streams(new_decompressor: Callable[[], Any], packed: IO[bytes]) -> Iterator[bytes]:
    """Python's own readers end in silence at a later stream that is damaged, or padded."""
    decompressor = None
    for data in _pieces(packed):
        while decompressor or (data := data.lstrip(b"\0")):
            decompressor = decompressor or new_decompressor()
            yield decompressor.decompress(data, _PIECE_BYTES)
            data = decompressor.unused_data if decompressor.eof else b""
            if decompressor.eof:
                decompressor = None
            elif decompressor.needs_input:
                break
    if decompressor:
        raise EOFError


_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Iterator[bytes]]] = {
    rb"\x1f\x8b": lambda packed: _pieces(gzip.GzipFile(fileobj=packed)),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)": partial(_all_streams, bz2.BZ2Decompressor),
    rb"\xfd7zXZ\x00": partial(_all_streams, lzma.LZMADecompressor),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda packed: _pieces(zstd().open(packed)),
}
_OTHER_THINGS = {
    ZIP.pattern: "a zip archive inside another archive; unpack it",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it, and name the folder",
    rb"7z\xbc\xaf|Rar!\x1a": "an archive of a sort that rhodf cannot open; unpack it",
    rb"\$HDT": "HDT; convert it to N-Triples",
    rb"%PDF-": "a PDF document, not RDF",
    rb"PAR1\x15": "a Parquet file, not RDF",
}


_PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=2),
    ".zst": lambda file: zstd().ZstdFile(file, "wb"),
    ".zstd": lambda file: zstd().ZstdFile(file, "wb"),
}
_NOT_WRITTEN = ".zip .7z .rar .tar .tgz .tbz2 .txz .lz .lz4 .lzma .lzo .br .z .bz .snappy".split()


def packers_for(name: str) -> list[Callable[[IO[bytes]], Any]]:
    """Those that the name of an output asks for, the outermost first."""
    packers, path = [], PurePath(name.lower())
    while path.suffix in _PACKERS:
        packers.append(_PACKERS[path.suffix])
        path = path.with_suffix("")
    if path.suffix in _NOT_WRITTEN:
        raise InputError(f"{name}: output can be compressed only as .gz, .bz2, .xz or .zst")
    return packers


def head_of(stream: IO[bytes]) -> bytes:
    head = stream.read(_HEAD_BYTES)
    stream.seek(0)
    return head


@contextmanager
def damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise ParseError("the compressed file was cut short", name) from None
    except Exception as error:
        is_of_bzip2_or_gzip = type(error) in (OSError, gzip.BadGzipFile) and not error.args[1:]
        is_of_others = isinstance(error, zlib.error | lzma.LZMAError | zipfile.BadZipFile)
        if is_of_bzip2_or_gzip or is_of_others or type(error).__name__ == "ZstdError":
            raise ParseError(f"the compressed file is damaged ({error})", name) from None
        raise


def unpacked(raw: IO[bytes], name: str, size: int, packed_size: int | None) -> Iterator[bytes]:
    """Blocks of about that size, which end with a line if one ends nearby."""
    with damage_reported(name):
        stream, head = raw, head_of(raw)
        for layers in count():
            unpack = next((u for magic, u in _UNPACKERS.items() if re.match(magic, head)), None)
            if not unpack:
                break
            if layers == MOST_LAYERS:
                raise LimitError(f"it is compressed more than {MOST_LAYERS} times over", name)
            inner = as_stream(unpack(stream))
            head = inner.read(_HEAD_BYTES)
            stream = as_stream(chain([head], _pieces(inner)))
        for magic, thing in _OTHER_THINGS.items():
            if re.match(magic, head, re.DOTALL):
                raise InputError(f"{name}: this is {thing}")
        total = 0
        while block := _next_block(stream, size):
            total += len(block)
            check_ratio(total, packed_size or raw.tell(), name)
            yield block


def _next_block(stream: IO[bytes], size: int) -> bytes:
    rest = min(size, LONGEST_LINE)
    if type(getattr(stream, "raw", None)) is not io.FileIO:
        return stream.read(size) + stream.readline(rest)
    # In a plain file, finding the end of the last line first saves copying the block.
    start = stream.tell()
    stream.seek(start + size)
    size += len(stream.readline(rest))
    stream.seek(start)
    return stream.read(size)
