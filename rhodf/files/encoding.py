"""Blocks of text in any encoding, as UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain

from rhodf.errors import ParseError
from rhodf.files.options import is_encoding

NAME_THE_ENCODING = "name the file's encoding with --encoding"

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WIDE = {
    rb"[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\0[^\0]": "utf-32-be",
    rb"[^\0]\0.\0": "utf-16-le",
    rb"\0[^\0]\0.": "utf-16-be",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,99}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_MOSTLY = 4
"""Other encodings make far more invalid bytes than this for each character of UTF-8."""
_WESTERN = "cp1252"
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}+[^\0-\x7f]\w{0,20}")
# Other code pages, read as the Western one, give long runs of accents or signs inside words.
_NOT_WESTERN = re.compile(r"[^\0-\x7f\xa0\u2013\u2014…•]{4}|[a-zà-ÿ][£¥³¹¼¾¯¿¡¶±¦¬][a-zà-ÿ]|\ufffd")


def stated_encoding(head: bytes, chosen: str | None, name: str) -> str | None:
    """What a byte-order mark says, or else the user, the zero bytes or an XML declaration."""
    if marked := next((e for m, e in _BYTE_ORDER_MARKS.items() if head.startswith(m)), chosen):
        return marked
    if wide := next((e for start, e in _WIDE.items() if re.match(start, head, re.DOTALL)), None):
        return wide
    if not (declaration := _XML_ENCODING.match(head)):
        return None
    declared = declaration[1].decode()
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if re.match(r"utf|ucs|unicode|(us-)?ascii", declared, re.IGNORECASE):
        return None
    if not is_encoding(declared):
        raise ParseError(f"unknown encoding {declared}; {NAME_THE_ENCODING}", name, 1)
    # As in browsers: what claims to be Latin-1 often has the quotes and dashes of Windows.
    return _WESTERN if codecs.lookup(declared).name == "iso8859-1" else declared


def as_utf8(
    blocks: Iterator[bytes], chosen: str | None, name: str, tell: Callable[[str], None]
) -> Iterator[bytes]:
    first = next(blocks, b"")
    encoding = stated_encoding(first, chosen, name)
    if encoding is None:
        return _guessed(chain([first], blocks), name, tell)
    if codecs.lookup(encoding).name in ("utf-8", "utf-8-sig"):
        return chain([first.removeprefix(codecs.BOM_UTF8)], blocks)
    is_named = chosen and encoding == chosen and b"\0" not in first[:99]
    if is_named and not first.isascii() and _is_utf8(first, _MOSTLY):
        tell(f"read as {chosen}, though it looks like UTF-8, wholly or in part")
    if not chosen and _XML_ENCODING.match(first) and not first.isascii() and _is_utf8(first, 0):
        tell(
            "it declares another encoding, but is UTF-8 and was read so; --encoding overrules that"
        )
        return chain([first], blocks)
    return _converted(chain([first], blocks), encoding, name)


def _converted(blocks: Iterator[bytes], encoding: str, name: str) -> Iterator[bytes]:
    decoder, lines = codecs.getincrementaldecoder(encoding)(), 1
    for block in chain(filter(None, blocks), [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                lines += error.object[: error.start].count(b"\n")
            raise ParseError(f"not valid {encoding}; {NAME_THE_ENCODING}", name, lines) from None
        lines += text.count("\n")
        yield text.encode(errors="surrogatepass")


def _is_utf8(block: bytes, tolerance: float) -> bool:
    """Whether it has at most so many invalid bytes for each character beyond ASCII."""
    text = codecs.utf_8_decode(block, "replace")[0]
    invalid = text.count("\ufffd") - block.count("\ufffd".encode())
    return invalid <= tolerance * (len(text) - len(text.encode("ascii", "ignore")) - invalid)


def _guessed(blocks: Iterator[bytes], name: str, tell: Callable[[str], None]) -> Iterator[bytes]:
    """The first text beyond ASCII decides. What is not clearly Western is left to the parser."""
    is_western = False
    for block in blocks:
        if block.isascii():
            yield block
            continue
        text = "\ufffd" if _is_utf8(block, _MOSTLY) else block.decode(_WESTERN, "replace")
        if not _NOT_WESTERN.search(text):
            if not is_western and (word := _FOREIGN_WORD.search(text)):
                tell(
                    f"not UTF-8, so read as Windows-1252, as in `{word[0]}`; "
                    f"if that is wrong, {NAME_THE_ENCODING}"
                )
            is_western = True
            yield text.encode()
        elif is_western:
            raise ParseError(
                f"it starts as Windows-1252, but goes on otherwise; {NAME_THE_ENCODING}", name
            )
        else:
            yield block
            yield from blocks


def decoded(content: bytes, name: str) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ParseError(f"not valid UTF-8; {NAME_THE_ENCODING}", name, line) from None
