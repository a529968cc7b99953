"""Adapters between streams that can be read once, streams that can start again, and blocks."""

import io
import shutil
from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Literal

from rhodf.rdf.limits import LONGEST_LINE

_KEPT_IN_MEMORY = 16 << 20


class RewindablePipe:
    """Keeps what has been read: telling the format takes a first look, and some take two passes."""

    def __init__(self, stream: IO[bytes], temp_dir: str | None) -> None:
        self._stream = stream
        self._kept = SpooledTemporaryFile(_KEPT_IN_MEMORY, dir=temp_dir)  # noqa: SIM115
        self._is_keeping = True

    def open(self, _mode: Literal["rb"]) -> IO[bytes]:
        return io.BufferedReader(_PipeReader(self))

    def stop_keeping(self) -> None:
        self._is_keeping = False

    def size(self) -> int:
        self._kept.seek(0, io.SEEK_END)
        shutil.copyfileobj(self._stream, self._kept)
        return self._kept.tell()

    def read(self, position: int, size: int) -> bytes:
        self._kept.seek(position)
        if data := self._kept.read(size):
            return data
        data = self._stream.read(size)
        if self._is_keeping:
            self._kept.write(data)
        return data


class _PipeReader(io.RawIOBase):
    """One pass over a `RewindablePipe`, from its start."""

    def __init__(self, pipe: RewindablePipe) -> None:
        self._pipe = pipe
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        origin = self._pipe.size() if whence == io.SEEK_END else self._position
        self._position = max(offset + (0 if whence == io.SEEK_SET else origin), 0)
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        data = self._pipe.read(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


class _BlockReader(io.RawIOBase):
    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._block = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any, /) -> int:
        if size := self._block.readinto(buffer):
            return size
        self._block = io.BytesIO(next(self._blocks, b""))
        return self._block.readinto(buffer)


def as_stream(blocks: Iterable[bytes]) -> IO[bytes]:
    return io.BufferedReader(_BlockReader(blocks), 1 << 18)


def with_line_feeds(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """For the formats in which all line endings mean the same."""
    after_return = False
    for block in filter(None, blocks):
        rest = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in rest else rest


def whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """A line past the limit is handed on unfinished, to be refused."""
    rest = b""
    for block in with_line_feeds(blocks):
        rest += block
        is_too_long = len(rest) > 2 * LONGEST_LINE and b"\n" not in block
        end = len(rest) if is_too_long else rest.rfind(b"\n") + 1
        if end:
            yield rest[:end]
            rest = rest[end:]
    if rest:
        yield rest
