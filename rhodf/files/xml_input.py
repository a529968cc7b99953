"""XML as Oxigraph can read it. Alone, it accepts half a file, and misreads a DOCTYPE.

Expat opens nothing, and stops by itself when entities multiply the text a hundredfold.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NoReturn
from xml.parsers import expat

import polars as pl

from rhodf.errors import ParseError
from rhodf.files.encoding import NAME_THE_ENCODING
from rhodf.files.source import Source
from rhodf.files.streams import with_line_feeds
from rhodf.limits import (
    DEEPEST,
    DEEPEST_XML,
    MOST_DERIVED_ENTITIES,
    MOST_ENTITY_TEXT,
    LimitError,
    too_deep,
)

_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}
_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*>")
_REFERENCE = re.compile(r"&([^#;&\s]+);")
_PIECE_BYTES = 1 << 16
_BUILT_IN = ("amp", "lt", "gt", "quot", "apos")
_INVALID_ID = re.compile(rb"""rdf:ID=(["'])(?![A-Za-z_\x80-\xff][\w.\x80-\xff-]*+\1)""")
_MAYBE_A_TRIPLE_TERM = re.compile(
    rb"""parseType\s*=\s*(?!["'](?:Collection|Resource|Literal)["'])"""
)


class _RootReachedError(Exception):
    pass


def _feed(parser: expat.XMLParserType, block: bytes, name: str) -> None:
    """An empty block ends the text."""
    try:
        parser.Parse(block, not block)
    except expat.ExpatError as error:
        detail, place = expat.ErrorString(error.code), (name, error.lineno, error.offset + 1)
        if "amplification" in detail:
            raise LimitError("its entities make it over 100 times as long", *place) from None
        cause = "the file was cut short" if error.code in _CUT_SHORT else "not well-formed XML"
        if "\ufffd" in block.decode(errors="replace")[4:-4]:
            detail += f"; it is not UTF-8, so {NAME_THE_ENCODING}"
        raise ParseError(f"{cause} ({detail})", *place) from None


def plain_blocks(source: Source) -> Iterator[bytes]:
    """The same lines, with a DOCTYPE of nothing but entities that are spelt out in full."""
    blocks = with_line_feeds(source.blocks())
    head = next(blocks, b"")
    if declaration := _DECLARATION.match(head):
        head = re.sub(rb"[^\n]", b" ", declaration[0]) + head[declaration.end() :]
    prologue = _Prologue(source.name)
    for block in chain([head], blocks, [b""]):
        if rest := prologue.read(block):
            if prologue.external:
                source.tell(f"did not read its external DTD {prologue.external}")
            yield prologue.rewritten() + rest
            yield from blocks
            return


def with_valid_ids(source: Source) -> Iterator[bytes]:
    """Old editors wrote any name as an `rdf:ID`. As an `rdf:about` it gives the same IRI."""

    def as_about(found: re.Match[bytes]) -> bytes:
        if found.string.rfind(b"<", 0, found.start()) <= found.string.rfind(b">", 0, found.start()):
            return found[0]  # text, and no attribute
        source.tell("took each rdf:ID that is not an XML name as the end of an IRI all the same")
        return b"rdf:about=" + found[1] + b"#"

    return (_INVALID_ID.sub(as_about, block) for block in plain_blocks(source))


class _Prologue:
    def __init__(self, name: str) -> None:
        self._name = name
        self._read = bytearray()
        self._entities: dict[str, str] = {}
        self._expanded: dict[str, str] = {}
        self._room = MOST_ENTITY_TEXT
        self._has_doctype = False
        self.external: str | None = None
        self._root = self._derived = 0
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.EntityDeclHandler = self._entity
        parser.AttlistDeclHandler = self._attribute
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start

    def read(self, block: bytes) -> bytes:
        """Once the root element has begun, the text from there on."""
        self._read += block
        try:
            _feed(self._parser, block, self._name)
        except _RootReachedError:
            return bytes(self._read[self._root :])
        return b""

    def _doctype(self, _name: str, address: str | None, *_: object) -> None:
        self._has_doctype, self.external = True, address

    def _start(self, *_: object) -> None:
        self._root = self._parser.CurrentByteIndex
        raise _RootReachedError

    def _refuse(self, cause: str, error: type[ParseError] = ParseError) -> NoReturn:
        raise error(cause, self._name, self._parser.CurrentLineNumber)

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            self._refuse(f"the entity {name} is external, and such a one is never read")
        self._derived += is_parameter or not {*_REFERENCE.findall(value)} <= {*_BUILT_IN}
        if self._derived > MOST_DERIVED_ENTITIES:  # expat's own recursion has no limit
            cause = f"more than {MOST_DERIVED_ENTITIES:,} entities use others, which is the limit"
            self._refuse(cause, LimitError)
        if "<" in value and not is_parameter and name not in _BUILT_IN:
            self._refuse(f"the entity {name} holds markup, and only text is supported")
        if not is_parameter and name not in _BUILT_IN:
            self._entities.setdefault(name, value)

    def _attribute(self, _element: str, name: str, _type: str, default: str | None, _: int) -> None:
        if default is not None:
            self._refuse(f"the DOCTYPE gives {name} a default value, which is not supported")

    def _expansion(self, name: str, depth: int = 0) -> str:
        if depth > DEEPEST:
            raise too_deep("entities", self._name)
        if name not in self._expanded:
            pieces = _REFERENCE.split(self._entities[name])
            pieces[1::2] = (
                self._expansion(inner, depth + 1) if inner in self._entities else f"&{inner};"
                for inner in pieces[1::2]
            )
            self._room -= sum(map(len, pieces))
            if self._room < 0:
                size = f"{MOST_ENTITY_TEXT // 10**6} MB"
                self._refuse(f"its entities expand to more than {size}, the limit", LimitError)
            self._expanded[name] = "".join(pieces)
        return self._expanded[name]

    def rewritten(self) -> bytes:
        before = bytes(self._read[: self._root])
        if not self._has_doctype:
            return before
        escapes = {ord(character): f"&#{ord(character)};" for character in '"%>\n\r'}
        entities = (
            f'<!ENTITY {n} "{self._expansion(n).translate(escapes)}">' for n in self._entities
        )
        doctype = f"<!DOCTYPE root [{''.join(entities)}]>" if self._entities else ""
        return doctype.encode() + b"\n" * before.count(b"\n")


def check_well_formed(source: Source) -> dict[str, str]:
    """Refuse XML that is not well-formed, and give the prefixes that it declares."""
    prefixes: dict[str, str] = {}

    def declare(prefix: str | None, namespace: str | None) -> None:
        if namespace:
            prefixes.setdefault(prefix or "", namespace)

    parser, triple_terms = expat.ParserCreate("utf-8", namespace_separator=" "), 0
    parser.StartNamespaceDeclHandler = declare
    depth, is_deep = 0, False
    for block in chain(filter(None, plain_blocks(source)), [b""]):
        _feed(parser, block, source.name)
        triple_terms += len(_MAYBE_A_TRIPLE_TERM.findall(block))
        depths = depth + _growth(block).cum_sum()
        depth, is_deep = depths[-1], is_deep or (depths > DEEPEST_XML // 2).any()
    if triple_terms > DEEPEST or is_deep:
        _check_depth(source)
    return prefixes


def _growth(block: bytes) -> pl.Series:
    """For each piece of the text, roughly how many more elements it opens than it closes."""
    starts = range(0, len(block) + 1, _PIECE_BYTES)
    pieces = pl.Series([block[at : at + _PIECE_BYTES].decode("latin-1") for at in starts])
    tags, ends, empty = (
        pieces.str.count_matches(m, literal=True).cast(int) for m in ("<", "</", "/>")
    )
    return tags - 2 * ends - empty


def _check_depth(source: Source) -> None:
    """A pass of its own, since a call for each element is slow."""
    parser, depths = expat.ParserCreate("utf-8"), [0]

    def start(_element: str, attributes: dict[str, str]) -> None:
        depths.append(depths[-1] + ("Triple" in attributes.values()))
        if len(depths) > DEEPEST_XML:
            raise too_deep("elements", source.name, parser.CurrentLineNumber, DEEPEST_XML)
        if depths[-1] > DEEPEST:
            raise too_deep("triple terms", source.name, parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: depths.pop()
    for block in filter(None, plain_blocks(source)):
        _feed(parser, block, source.name)
