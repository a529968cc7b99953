"""Reading sources into frames of quads."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import IO, cast

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.errors import ParseError, counted, notify
from rhodf.files import lines, rdfxml
from rhodf.files.formats import LINE_FORMATS
from rhodf.files.source import Source
from rhodf.frames import G, O
from rhodf.prefixes import Prefixes
from rhodf.progress import Progress, quietly

IN_OWN_GRAPHS = "in rhodf's own inferred graphs"

_QUADS_PER_CHUNK = 50_000
_POSITION = re.compile(r"^Parser error .*?\d: ")
_STRING_IRI_OR_BLANK = re.compile(rf"{v.STRING_OR_IRI}|(?<= )(_:)")


def read(source: Source, scope: str) -> tuple[pl.DataFrame, Prefixes]:
    """One source, whole, with each quad once."""
    prefixes = Prefixes()
    chunks = (frames.encoded(quads) for _, quads in chunks_of([source], prefixes, scope))
    return frames.distinct(pl.concat([frames.encoded(frames.NO_QUADS), *chunks])), prefixes


def chunks_of(
    sources: Sequence[Source], prefixes: Prefixes, scope: str = "", progress: Progress = quietly
) -> Iterator[tuple[str, pl.DataFrame]]:
    """The quads as frames of text, each with its file's name. `prefixes` learns what they declare.

    `scope` starts every blank node label, to keep it from older ones.
    """
    for number, source in enumerate(sources, 1):
        own_scope = f"{scope}f{number}_" if len(sources) > 1 else scope
        total = skipped = 0
        progress(f"reading {source.name}")
        try:
            for chunk in _chunks(source, prefixes):
                kept = outside_own_graphs(chunk)
                total, skipped = total + chunk.height, skipped + chunk.height - kept.height
                progress(f"reading {source.name}: {total:,} triples")
                yield source.name, scoped(kept, own_scope) if own_scope else kept
        except SyntaxError as error:
            raise error if isinstance(error, ParseError) else located(error, source) from None
        if not total:
            notify(f"{source.name} holds no triples")
        if skipped:
            notify(f"{source.name}: skipped {counted(skipped, 'triple')} {IN_OWN_GRAPHS}")


def _chunks(source: Source, prefixes: Prefixes) -> Iterator[pl.DataFrame]:
    format = source.rdf_format
    if format == ox.RdfFormat.RDF_XML:
        with source.open() as stream:
            prefixes.learn(rdfxml.check_well_formed(stream, source.name))
    with source.open(last=format not in (ox.RdfFormat.RDF_XML, ox.RdfFormat.JSON_LD)) as stream:
        if format in LINE_FORMATS:
            yield from lines.read(stream, format)
            return
        parser = ox.parse(stream, format, base_iri=source.base_iri)
        total = 0
        while text := ox.serialize(islice(parser, _QUADS_PER_CHUNK), format=ox.RdfFormat.N_QUADS):
            chunk = lines.from_nquads(text, format.supports_datasets)
            total += chunk.height
            yield chunk
        prefixes.learn(parser.prefixes)
    if format == ox.RdfFormat.JSON_LD:
        _tell_what_json_ld_drops(source, total)


def _tell_what_json_ld_drops(source: Source, kept: int) -> None:
    with source.open() as stream:
        written = ox.parse(stream, source.rdf_format, base_iri=source.base_iri, lenient=True)
        dropped = sum(1 for _ in written) - kept
    if dropped > 0:
        notify(
            f"{source.name}: ignored {counted(dropped, 'statement')} with an invalid IRI, "
            "or with a key that the @context does not define"
        )


class _LineByLine(io.RawIOBase):
    """Hands a parser one line at a time, to learn how far it had got when it failed."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._line_ends = 0
        self.line = 1

    def read(self, size: int = -1, /) -> bytes:
        piece = self._stream.readline(size)
        if piece:
            self.line = self._line_ends + 1
            self._line_ends += piece.endswith(b"\n")
        return piece


def located(error: SyntaxError, source: Source) -> ParseError:
    """The error with its place in the file, parsing again where the first pass could not tell."""
    line = error.lineno
    if not line and source.rdf_format == ox.RdfFormat.RDF_XML:
        with source.open() as stream, suppress(SyntaxError):
            feeder = _LineByLine(stream)
            for _ in ox.parse(
                cast("IO[bytes]", feeder), source.rdf_format, base_iri=source.base_iri
            ):
                pass
        line = feeder.line
    cause = _POSITION.sub("", error.msg, count=1)
    if "LoadDocumentCallback" in cause:
        cause = "a remote @context is never fetched; put its content in the file"
    return ParseError(cause, source.name, line, error.offset)


def outside_own_graphs(quads: pl.DataFrame) -> pl.DataFrame:
    if quads["g"].null_count() == quads.height:
        return quads
    return quads.filter(~frames.among(G, v.RESERVED_GRAPHS).fill_null(False))


def scoped(quads: pl.DataFrame, scope: str) -> pl.DataFrame:
    """The quads, as text, with `scope` at the start of each blank node's label."""
    for name in ("s", "o", "g"):
        if quads[name].str.starts_with("_:").any():
            quads = quads.with_columns(pl.col(name).str.replace("^_:", f"_:{scope}"))
    nested = {
        term: _STRING_IRI_OR_BLANK.sub(lambda found: f"_:{scope}" if found[1] else found[0], term)
        for term in quads.filter(frames.starts_with(O, "<<"))["o"].unique()
    }
    return frames.replace_terms(quads, "o", nested) if nested else quads
