"""The fast reader of N-Triples and N-Quads.

A line that a conservative pattern shows to be valid, and spelt as Oxigraph would write it, is split
as text. Every other line goes through Oxigraph's parser, so that parser alone decides what is wrong.
"""

from collections.abc import Iterable, Iterator
from typing import IO

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf.frames import SPO, TERM
from rhodf.vocabulary import RDF, XSD

BLOCK_BYTES = 16 << 20

_UNICODE = r"\x{A0}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFEF}"
_PATH_CHARACTER = rf"(?:[A-Za-z0-9._~!$&'()*+,;=:@{_UNICODE}-]|%[0-9A-Fa-f]{{2}})"
_AUTHORITY = r"//[A-Za-z0-9._~-]*(?::[0-9]+)?"
_TAIL = rf"(?:{_PATH_CHARACTER}|[/?])*"
_IRI = (
    rf"<[A-Za-z][A-Za-z0-9+.-]*:(?:{_AUTHORITY}(?:[/?]{_TAIL})?|{_PATH_CHARACTER}{_TAIL})"
    rf"(?:#{_TAIL})?>"
)
_NODE = rf"(?:{_IRI}|_:[A-Za-z0-9_][A-Za-z0-9_-]*)"
_STRING = r'"(?:[^"\\\x00-\x1F\x7F\x{FFFE}\x{FFFF}]|\\["\\nrtbf])*"'
_LITERAL = rf"{_STRING}(?:@[a-z]{{2,3}}(?:-[a-z]{{2}})?|\^\^{_IRI})?"
_TRIPLE = rf"{_NODE} {_IRI} (?:{_NODE}|{_LITERAL})"
_CANONICAL = {False: rf"^{_TRIPLE} \.$", True: rf"^{_TRIPLE}(?: {_NODE})? \.$"}
_SPECIAL_DATATYPE = rf'"\^\^<(?:{XSD}string|{RDF}(?:dirL|l)angString)>'
_GRAPH_AT_END = r' (<[^ "<>]*>|_:[^ "]+)$'

_LINE = pl.col("line")


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """The stream in pieces that end at the end of a line."""
    while block := stream.read(BLOCK_BYTES):
        yield block + stream.readline()


def read_block(block: bytes, format: ox.RdfFormat) -> pl.DataFrame:
    """Raises Oxigraph's `SyntaxError`, whose line number is of no use: most lines are left out."""
    quads = format == ox.RdfFormat.N_QUADS
    canonical = _LINE.str.contains(_CANONICAL[quads]) & ~_LINE.str.contains(_SPECIAL_DATATYPE)
    try:
        lines = pl.scan_lines(block).with_columns(canonical=canonical).collect()
    except pl.exceptions.ComputeError:  # not UTF-8, which Oxigraph allows inside a comment
        return from_parsed(ox.parse(block, format))
    read = _split(lines.lazy().filter("canonical"), quads)
    others = lines.filter(~pl.col("canonical"))["line"]
    if others.is_empty():
        return read
    return pl.concat([read, from_parsed(ox.parse(others.str.join("\n").item(), format))])


def from_parsed(quads: Iterable[ox.Quad] | Iterable[ox.Triple]) -> pl.DataFrame:
    return from_nquads(ox.serialize(quads, format=ox.RdfFormat.N_QUADS) or b"")


def from_nquads(canonical: bytes) -> pl.DataFrame:
    """Quads as Oxigraph wrote them, which need no checking."""
    if not canonical:
        return frames.from_rows((), frames.SPOG)
    return _split(pl.scan_lines(canonical), quads=True)


def _split(lines: pl.LazyFrame, quads: bool) -> pl.DataFrame:
    parts = _LINE.str.strip_suffix(" .").str.splitn(" ", 3).struct.rename_fields(SPO)
    terms = lines.select(parts.struct.unnest())
    if not quads:
        return frames.in_graph(terms.cast(TERM), None).collect()
    graph = frames.O.str.extract(_GRAPH_AT_END)
    object_ = frames.O.str.strip_suffix(frames.G.fill_null("")).str.strip_suffix(" ")
    return terms.with_columns(g=graph).with_columns(o=object_).cast(TERM).collect()


def to_nquads(quads: pl.DataFrame, output: IO[bytes]) -> None:
    """Write N-Quads; or N-Triples, if the frame has no graph column."""
    if "g" in quads.columns and quads["g"].null_count():
        to_nquads(quads.filter(frames.G.is_null()).drop("g"), output)
        quads = quads.drop_nulls("g")
    if quads.height:
        quads.write_csv(
            output, separator=" ", line_terminator=" .\n", quote_style="never", include_header=False
        )
