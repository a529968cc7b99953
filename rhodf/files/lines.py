"""The fast reader of N-Triples and N-Quads.

A line is split as text if conservative patterns show each of its terms to be valid, and spelt as
Oxigraph would write it. Every other line goes through Oxigraph's parser, so that parser alone
decides what is wrong.
"""

import io
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf.frames import SPO, SPOG, G, O
from rhodf.vocabulary import RDF, XSD

BLOCK_BYTES = 8 << 20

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
_CANONICAL = {"s": _NODE, "p": _IRI, "o": f"(?:{_NODE}|{_LITERAL})", "g": _NODE}
_SPECIAL_DATATYPE = rf'"\^\^<(?:{XSD}string|{RDF}(?:dirL|l)angString)>$'
_GRAPH_AT_END = r' (<[^ "<>]*>|_:[^ "]+)$'

_LINE = pl.col("line")


def read(stream: IO[bytes], format: ox.RdfFormat) -> Iterator[pl.DataFrame]:
    """Frames of text. Raises Oxigraph's `SyntaxError`, with the line counted from the start."""
    lines_before = 0
    for block in _blocks_under_way(stream, format):
        try:
            quads, lines = block.result()
        except SyntaxError as error:
            error.lineno = lines_before + (error.lineno or 1)
            raise
        lines_before += lines
        yield quads


def _blocks_under_way(
    stream: IO[bytes], format: ox.RdfFormat
) -> Iterator[Future[tuple[pl.DataFrame, int]]]:
    # Two blocks at a time, so that reading and unpacking the file overlap with the splitting.
    with ThreadPoolExecutor(2) as pool:
        pending: deque[Future[tuple[pl.DataFrame, int]]] = deque()
        while block := _next_block(stream):
            pending.append(pool.submit(read_block, block, format))
            if len(pending) > 2:
                yield pending.popleft()
        yield from pending


def _next_block(stream: IO[bytes]) -> bytes:
    if type(getattr(stream, "raw", None)) is not io.FileIO:
        return stream.read(BLOCK_BYTES) + stream.readline()
    # In a plain file, finding the end of the last line first saves copying the block.
    start = stream.tell()
    stream.seek(start + BLOCK_BYTES)
    size = BLOCK_BYTES + len(stream.readline())
    stream.seek(start)
    return stream.read(size)


def read_block(block: bytes, format: ox.RdfFormat) -> tuple[pl.DataFrame, int]:
    """The quads of some whole lines, and the number of those lines."""
    # Polars refuses what is not UTF-8, which Oxigraph allows inside a comment.
    with suppress(pl.exceptions.ComputeError, SyntaxError):
        rows = _split(block, format == ox.RdfFormat.N_QUADS, ends=_LINE.str.ends_with(" ."))
        mask = rows.drop_in_place("ends") & rows["o"].is_not_null()
        for column in rows:
            if len(odd := _not_canonical(column)):
                mask &= ~column.is_in(odd.implode()).fill_null(False)
        if not mask.all():
            others = pl.read_lines(block)["line"].filter(~mask).str.join("\n").item()
            rows = pl.concat([rows.filter(mask), from_parsed(ox.parse(others, format))])
        return rows, len(mask)
    # Only the parser, given every line, can say where an error is.
    try:
        return from_parsed(ox.parse(block, format)), block.count(b"\n")
    except SyntaxError as error:
        raise _at_its_cause(error, block, format) from None


def _not_canonical(column: pl.Series) -> pl.Series:
    """Matching is most of the work, so each term is matched once. Subjects come in runs."""
    is_subject = column.name == "s"
    terms = column.filter(column.ne_missing(column.shift())) if is_subject else column.unique()
    is_odd = ~terms.str.contains(f"^{_CANONICAL[column.name]}$")
    if column.name == "o":
        is_odd |= terms.str.contains(_SPECIAL_DATATYPE)
    return terms.filter(is_odd)


def _at_its_cause(error: SyntaxError, block: bytes, format: ox.RdfFormat) -> SyntaxError:
    """The parser misses a dot only once it has reached the next statement."""
    for number, line in enumerate(block.splitlines(), 1):
        try:
            list(ox.parse(line, format))
        except SyntaxError as first:
            first.lineno = number
            return first
    return error


def from_parsed(quads: Iterable[ox.Quad] | Iterable[ox.Triple]) -> pl.DataFrame:
    return from_nquads(ox.serialize(quads, format=ox.RdfFormat.N_QUADS) or b"")


def from_nquads(canonical: bytes, named_graphs: bool = True) -> pl.DataFrame:
    """Quads as Oxigraph wrote them, which need no checking."""
    return _split(canonical, named_graphs) if canonical else frames.NO_QUADS


def _split(text: bytes, quads: bool, **also: pl.Expr) -> pl.DataFrame:
    """Each line cut at its spaces as if it were canonical."""
    terms = (
        pl.scan_lines(text)
        .select(_LINE.str.head(-2).str.splitn(" ", 3), **also)
        .unnest("line")
        .rename({f"field_{at}": name for at, name in enumerate(SPO)})
    )
    if quads:
        object_ = O.str.strip_suffix((" " + G).fill_null(""))
        terms = terms.with_columns(g=O.str.extract(_GRAPH_AT_END)).with_columns(o=object_)
    else:
        terms = frames.in_graph(terms, None)
    return terms.select(*SPOG, *also).collect().rechunk()


def to_nquads(quads: pl.DataFrame, output: IO[bytes]) -> None:
    """Write N-Quads; or N-Triples, if the frame has no graph column."""
    if "g" in quads.columns and quads["g"].null_count():
        to_nquads(quads.filter(G.is_null()).drop("g"), output)
        quads = quads.drop_nulls("g")
    if quads.is_empty():
        return
    try:
        quads.write_csv(
            output, separator=" ", line_terminator=" .\n", quote_style="never", include_header=False
        )
    except OSError as error:
        # Polars keeps only the text, and callers tell a closed pipe from a full disk by number.
        if number := re.search(r"\(os error (\d+)\)", str(error)):
            raise OSError(int(number[1]), os.strerror(int(number[1]))) from None
        raise
