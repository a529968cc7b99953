"""The fast reader of N-Triples and N-Quads.

A line is split as text if conservative patterns show each of its terms to be valid, and spelt as
Oxigraph would write it. Every other line goes through Oxigraph's parser, so that parser alone
decides what is wrong.
"""

import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf.frames import SPO, SPOG, TERM, G, O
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
_CANONICAL = {"s": _NODE, "p": _IRI, "o": f"{_NODE}|{_LITERAL}", "g": _NODE}
_SPECIAL_DATATYPE = rf'"\^\^<(?:{XSD}string|{RDF}(?:dirL|l)angString)>$'
_GRAPH_AT_END = r' (<[^ "<>]*>|_:[^ "]+)$'

_LINE = pl.col("line")


def read(stream: IO[bytes], format: ox.RdfFormat) -> Iterator[pl.DataFrame]:
    """Raises Oxigraph's `SyntaxError`, whose line number is of no use: most lines are left out."""
    # Two blocks at a time, so that reading and unpacking the file overlap with the splitting.
    with ThreadPoolExecutor(2) as pool:
        pending: deque[Future[pl.DataFrame]] = deque()
        while block := stream.read(BLOCK_BYTES):
            pending.append(pool.submit(_read_block, block + stream.readline(), format))
            if len(pending) > 2:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def _read_block(block: bytes, format: ox.RdfFormat) -> pl.DataFrame:
    try:
        rows = _split(block, format == ox.RdfFormat.N_QUADS)
    except pl.exceptions.ComputeError:  # not UTF-8, which Oxigraph allows inside a comment
        return from_parsed(ox.parse(block, format))
    # Terms repeat, so checking each distinct one is much less work than checking each line.
    suspects = rows.lazy().select(_doubtful(name).implode() for name in _CANONICAL).collect()
    doubtful = ~pl.col("ended") | pl.col("o").is_null()
    for name in _CANONICAL:
        if not (terms := suspects[name][0]).is_empty():
            doubtful |= pl.col(name).is_in(terms.implode()).fill_null(False)
    mask = rows.select(doubtful).to_series()
    rows = rows.drop("ended")
    if not mask.any():
        return rows
    others = pl.read_lines(block)["line"].filter(mask).str.join("\n").item()
    return pl.concat([rows.filter(~mask), from_parsed(ox.parse(others, format))])


def _doubtful(name: str) -> pl.Expr:
    terms = pl.col(name).unique()
    text = terms.cast(pl.String)
    canonical = text.str.contains(f"^(?:{_CANONICAL[name]})$")
    if name == "o":
        canonical &= ~text.str.contains(_SPECIAL_DATATYPE)
    return terms.filter(~canonical)


def from_parsed(quads: Iterable[ox.Quad] | Iterable[ox.Triple]) -> pl.DataFrame:
    return from_nquads(ox.serialize(quads, format=ox.RdfFormat.N_QUADS) or b"")


def from_nquads(canonical: bytes) -> pl.DataFrame:
    """Quads as Oxigraph wrote them, which need no checking."""
    if not canonical:
        return frames.from_rows((), SPOG)
    return _split(canonical, quads=True).drop("ended")


def _split(text: bytes, quads: bool) -> pl.DataFrame:
    """Each line cut at its spaces as if it were canonical, and whether it `ended` as one does."""
    terms = (
        pl.scan_lines(text)
        .select(_LINE.str.head(-2).str.splitn(" ", 3), ended=_LINE.str.ends_with(" ."))
        .unnest("line")
        .rename({f"field_{at}": name for at, name in enumerate(SPO)})
    )
    if quads:
        object_ = O.str.strip_suffix((" " + G).fill_null(""))
        terms = terms.with_columns(g=O.str.extract(_GRAPH_AT_END)).with_columns(o=object_)
    else:
        terms = frames.in_graph(terms, None)
    return terms.select(pl.col(SPOG).cast(TERM), "ended").collect().rechunk()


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
