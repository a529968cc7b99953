"""Reading several sources into one frame of quads."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import IO, cast

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.errors import ParseError, RefusedError, counted, notify
from rhodf.files import lines, rdfxml
from rhodf.files.formats import LINE_FORMATS
from rhodf.files.source import Source
from rhodf.frames import G, O
from rhodf.prefixes import Prefixes
from rhodf.progress import Progress, quietly

_QUADS_PER_PART = 100_000
_POSITION = re.compile(r"^Parser error .*?\d: ")
_STRING_IRI_OR_BLANK = re.compile(rf"{v.STRING_OR_IRI}|(?<= )(_:)")


@dataclass(frozen=True)
class Input:
    quads: pl.DataFrame
    """Each quad once."""
    prefixes: Prefixes
    files: list[tuple[str, pl.DataFrame]]

    @contextmanager
    def in_its_own_words(self) -> Iterator[None]:
        """Make an error about the triples use their prefixes, and name the file at fault."""
        try:
            with self.prefixes.in_errors():
                yield
        except RefusedError as error:
            if name := self._file_with(error.triple):
                error.reword(lambda text: f"{name}: {text}")
            raise

    def _file_with(self, triple: v.Triple) -> str | None:
        row = frames.from_rows([triple])
        return next((n for n, quads in self.files if frames.without(row, quads).is_empty()), None)


def read(sources: Sequence[Source], scope: str = "", progress: Progress = quietly) -> Input:
    """Read the sources. `scope` starts every blank node label, to keep it from older ones."""
    prefixes = Prefixes()
    files = []
    for number, source in enumerate(sources, 1):
        parts = [frames.from_rows((), frames.SPOG)]
        progress(f"reading {source.name}")
        try:
            for part in _parts(source, prefixes):
                parts.append(part)
                progress(f"reading {source.name}: {sum(p.height for p in parts):,} triples")
        except SyntaxError as error:
            raise error if isinstance(error, ParseError) else _located(error, source) from None
        quads = pl.concat(parts, rechunk=True)
        if quads.is_empty():
            notify(f"{source.name} holds no triples")
        quads = _without_inferred_graphs(quads, source.name)
        own_scope = f"{scope}f{number}_" if len(sources) > 1 else scope
        files.append((source.name, _scoped(quads, own_scope) if own_scope else quads))
    everything = pl.concat([frames.from_rows((), frames.SPOG), *(quads for _, quads in files)])
    return Input(frames.distinct(everything), prefixes, files)


def _parts(source: Source, prefixes: Prefixes) -> Iterator[pl.DataFrame]:
    if source.rdf_format == ox.RdfFormat.RDF_XML:
        with source.open() as stream:
            prefixes.learn(rdfxml.check_well_formed(stream, source.name))
    with source.open() as stream:
        if source.rdf_format in LINE_FORMATS:
            yield from lines.read(stream, source.rdf_format)
            return
        parser = ox.parse(stream, source.rdf_format, base_iri=source.base_iri)
        total = 0
        while size := (part := lines.from_parsed(islice(parser, _QUADS_PER_PART))).height:
            total += size
            yield part
        prefixes.learn(parser.prefixes)
    if source.rdf_format == ox.RdfFormat.JSON_LD:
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


def _located(error: SyntaxError, source: Source) -> ParseError:
    """The error with its place in the file, parsing again where the first pass could not tell."""
    line = error.lineno
    if source.rdf_format in LINE_FORMATS or source.rdf_format == ox.RdfFormat.RDF_XML:
        with source.open() as stream:
            feeder = _LineByLine(stream)
            fed = stream if line else cast("IO[bytes]", feeder)
            try:
                for _ in ox.parse(fed, source.rdf_format, base_iri=source.base_iri):
                    pass
            except SyntaxError as again:
                error, line = again, again.lineno or feeder.line
    cause = _POSITION.sub("", error.msg, count=1)
    if "LoadDocumentCallback" in cause:
        cause = "a remote @context is never fetched; put its content in the file"
    return ParseError(cause, source.name, line, error.offset)


def _without_inferred_graphs(quads: pl.DataFrame, name: str) -> pl.DataFrame:
    if quads["g"].null_count() == quads.height:
        return quads
    kept = quads.filter(~frames.among(G, v.RESERVED_GRAPHS).fill_null(False))
    if skipped := quads.height - kept.height:
        notify(f"{name}: skipped {counted(skipped, 'triple')} in rhodf's own inferred graphs")
    return kept


def _scoped(quads: pl.DataFrame, scope: str) -> pl.DataFrame:
    for name in ("s", "o", "g"):
        term = pl.col(name)
        if quads.select(frames.starts_with(term, "_:").any()).item():
            relabelled = term.cast(pl.String).str.replace("^_:", f"_:{scope}")
            quads = quads.lazy().with_columns(relabelled.cast(frames.TERM)).collect()
    nested = {
        term: _STRING_IRI_OR_BLANK.sub(lambda found: f"_:{scope}" if found[1] else found[0], term)
        for term in quads.filter(frames.starts_with(O, "<<"))["o"].unique()
    }
    return frames.replace_terms(quads, "o", nested) if nested else quads
