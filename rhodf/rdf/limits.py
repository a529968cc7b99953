"""Limits on input. Past them, Oxigraph would overflow its stack, or a small file fill the disk."""

import re
from collections.abc import Iterable, Iterator

from rhodf.errors import ParseError

DEEPEST = 200
DEEPEST_XML = 50_000
MOST_DERIVED_ENTITIES = 1000
LONGEST_TERM = 16_000_000
LONGEST_LINE = 16_000_000
HIGHEST_RATIO = 1000
FREELY_UNPACKED = 100_000_000
MOST_LAYERS = 3

_CLOSER = b")>>"
_CLOSERS = re.compile(rb"\)>>(?:\)>>|\s++|#[^\r\n]*+)*+(\)>?\Z)?")
_COMMENT = re.compile(rb"#[^\r\n]*")


class LimitError(ParseError):
    """Input past a limit, which is never skipped as one more broken line."""


def too_deep(what: str, name: str, line: int | None = None, limit: int = DEEPEST) -> LimitError:
    return LimitError(f"{what} are nested more than {limit:,} deep, which is the limit", name, line)


def too_long(what: str, name: str, line: int | None = None) -> LimitError:
    size = f"{LONGEST_TERM // 10**6} MB"
    return LimitError(f"{what} is longer than {size}, which is the limit", name, line)


def check_ratio(size: int, from_size: int, name: str, how: str = "unpacks") -> None:
    if size > max(FREELY_UNPACKED, HIGHEST_RATIO * from_size):
        cause = f"it {how} to more than {HIGHEST_RATIO:,} times its size, which is the limit"
        raise LimitError(cause, name)


def check_triple_terms(text: bytes, name: str) -> bytes:
    """Only an object can be a triple term, so nested ones all end in one run of brackets.

    Gives a short stand-in for a run that the text ends in.
    """
    for run in _CLOSERS.finditer(text) if _CLOSER in text else ():
        depth = _COMMENT.sub(b"", run[0]).count(_CLOSER)
        if depth > DEEPEST:
            raise too_deep("triple terms", name)
        if run.end() == len(text):
            in_comment = b"#" in re.split(rb"[\r\n]", run[0])[-1]
            return _CLOSER * depth + (b"#" if in_comment else run[1] or b"")
    return next((end for end in (b")>", b")") if text.endswith(end)), b"")


def with_shallow_triple_terms(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    open_run = b""
    for block in blocks:
        open_run = check_triple_terms(open_run + block, name)
        yield block
