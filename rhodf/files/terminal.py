"""Output to a terminal, which must never act on what is in the data."""

import codecs
import io
from typing import IO, Any, cast

from rhodf.errors import printable


class _EscapingStream(io.RawIOBase):
    def __init__(self, terminal: IO[bytes]) -> None:
        self._terminal = terminal
        self._decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")
        self._held = ""

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        text = self._held + self._decoder.decode(bytes(data))
        # CSV ends its lines so, if a line feed follows.
        self._held = "\r" if text.endswith("\r") else ""
        fields = text.removesuffix("\r").replace("\r\n", "\n").split("\t")
        self._terminal.write("\t".join(map(printable, fields)).encode())
        return len(data)


def safe_for_a_terminal(stream: IO[bytes]) -> IO[bytes]:
    return cast("IO[bytes]", _EscapingStream(stream)) if stream.isatty() else stream
