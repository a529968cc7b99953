"""What the web server and its engine say to each other: frames of a kind and some bytes."""

import struct

HEAD = struct.Struct("!cI")

REQUEST = b"?"
"""JSON: the operation and its arguments."""
WAITING = b"Q"
"""An update is ready to write, once the running readers have ended."""
WRITING = b"W"
"""An update has got its turn. Until then it is safe to send it again."""
ANSWER = b"A"
"""JSON: the status, the media type and any notices."""
DATA = b"D"
END = b"E"
"""Empty; or what went wrong, if the answer is cut short."""


def frame(kind: bytes, content: bytes = b"") -> bytes:
    return HEAD.pack(kind, len(content)) + content


class HttpError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
