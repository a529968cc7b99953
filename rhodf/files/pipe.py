"""A stream that can be read only once, made to start again."""

import io
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Literal

_KEPT_IN_MEMORY = 16 << 20


class Pipe:
    """Keeps what has been read: telling the format takes a first look, and some take two passes."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._kept = SpooledTemporaryFile(_KEPT_IN_MEMORY)  # noqa: SIM115
        self._is_keeping = True

    def open(self, _mode: Literal["rb"]) -> IO[bytes]:
        return io.BufferedReader(_Pass(self))

    def stop_keeping(self) -> None:
        self._is_keeping = False

    def read(self, position: int, size: int) -> bytes:
        self._kept.seek(position)
        if data := self._kept.read(size):
            return data
        data = self._stream.read(size)
        if self._is_keeping:
            self._kept.write(data)
        return data


class _Pass(io.RawIOBase):
    def __init__(self, pipe: Pipe) -> None:
        self._pipe = pipe
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = offset + (self._position if whence == io.SEEK_CUR else 0)
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        data = self._pipe.read(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
