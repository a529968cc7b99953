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
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from rhodf.errors import InputError, ParseError
from rhodf.limits import (
    LONGEST_LINE,
    MOST_LAYERS,
    LimitError,
    check_ratio,
)

ZIP = re.compile(rb"PK(?:\x03\x04|\x05\x06)")


def zstd() -> Any:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd


_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda stream: zstd().open(stream),
}
_OTHER_THINGS = {
    ZIP.pattern: "a zip archive inside another archive; unpack it",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it, and name the folder",
    rb"7z\xbc\xaf|Rar!\x1a": "an archive of a sort that rhodf cannot open; unpack it",
    rb"\$HDT": "HDT; convert it to N-Triples",
    rb"%PDF-": "a PDF document, not RDF",
    rb"PAR1\x15": "a Parquet file, not RDF",
}


def head_of(stream: IO[bytes]) -> bytes:
    head = stream.read(512)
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
    with ExitStack() as stack, damage_reported(name):
        stream = raw
        for _ in range(MOST_LAYERS):
            head = head_of(stream)
            opener = next((o for magic, o in _OPENERS.items() if re.match(magic, head)), None)
            if not opener:
                break
            stream = stack.enter_context(opener(stream))
        head = head_of(stream)
        if any(re.match(magic, head) for magic in _OPENERS):
            raise LimitError(f"it is compressed more than {MOST_LAYERS} times over", name)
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
