"""What has to be done to the text of Turtle and TriG before Oxigraph reads it."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from itertools import chain

from rhodf.errors import ParseError
from rhodf.rdf.limits import LONGEST_TERM, too_long

STAND_IN = "?unclosed"

_JOINED_FILE = re.compile(rb"(?<![^\r\n])" + BOM_UTF8 + rb"(?=\s*(?:[@#<]|(?i:prefix|base)\s))")
_LONG_STRING = b"|".join(
    rb"%b{3}(?:[^%b\\]++|\\.|%b(?!%b{2}))*+%b{3}" % ((q,) * 5) for q in (b'"', b"'")
)
_SHORT_STRING = b"|".join(
    rb"(?!%b{3})%b(?:[^%b\\\r\n]++|\\[^\r\n])*+%b" % ((q,) * 4) for q in (b'"', b"'")
)
_ON_ONE_LINE = rb"""[^"'<#\\\r\n]++|<<|<[^<>\r\n]*+>|#[^\r\n]*+|\\[^\r\n]?|""" + _SHORT_STRING
_TOKENS = rb"(?:%b|%b)*+" % (_LONG_STRING, _ON_ONE_LINE)
_GOOD_LINES = re.compile(rb"(?:%b[\r\n])*+(?:%b\Z)?" % (_TOKENS, _TOKENS), re.DOTALL)
_GOOD_START = re.compile(_TOKENS, re.DOTALL)
_REST_OF_LINE = re.compile(rb"[^\r\n]*")


def without_inner_marks(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """`cat` leaves each file's byte-order mark."""
    return (_JOINED_FILE.sub(b"", block) if BOM_UTF8 in block else block for block in blocks)


def without_open_tokens(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Oxigraph would look for a missing quote or `>` in the next lines, and lose those.

    Such a line becomes one word that is an error, and its full stop if it had one.
    """
    rest, lines = b"", 1
    for block in chain(filter(None, blocks), [b""]):
        text, at = rest + block, 0
        end = len(text) if not block else max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
        while at < end:
            good = _end(_GOOD_LINES, text, at, end)
            fault = _end(_GOOD_START, text, good, end)
            is_long = text.startswith((b'"""', b"'''"), fault)
            broken = good if good == end or is_long else _end(_REST_OF_LINE, text, fault, end)
            yield text[at:good] + _stand_in_for(text[good:broken])
            lines, at = lines + text.count(b"\n", at, broken), broken
            if is_long:  # it may end in the next block
                break
        rest = text[at:]
        if len(rest) > 2 * LONGEST_TERM:
            raise too_long("a line or a literal", name, lines)
    if rest:
        raise ParseError("a long string is never closed, so nothing can be skipped", name, lines)


def _stand_in_for(broken: bytes) -> bytes:
    if not broken:
        return b""
    full_stop = b" ." if broken.rstrip().endswith(b".") else b""
    return b"\n" * broken.count(b"\n") + STAND_IN.encode() + full_stop


def _end(pattern: re.Pattern[bytes], text: bytes, start: int, end: int) -> int:
    found = pattern.match(text, start, end)
    return found.end() if found else start
