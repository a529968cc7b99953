"""Writing frames of quads, to a file that is replaced only once it is whole."""

import errno
import gzip
import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, cast

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf.errors import InputError
from rhodf.files import lines, rdfxml
from rhodf.files.formats import LINE_FORMATS, format_of
from rhodf.files.reading import PathLike
from rhodf.files.terminal import safe_for_a_terminal
from rhodf.frames import O, P
from rhodf.vocabulary import TYPE

_ROWS_PER_WRITE = 200_000
_NO_ROOM = errno.ENOSPC, errno.EFBIG, errno.EDQUOT


def keeps_graphs_apart(format: ox.RdfFormat) -> bool:
    # JSON-LD could hold named graphs, but most of its readers look at the default graph only.
    return format in (ox.RdfFormat.N_QUADS, ox.RdfFormat.TRIG)


def write(
    sections: Iterable[Iterable[pl.DataFrame]],
    output: IO[bytes],
    format: ox.RdfFormat,
    prefixes: Mapping[str, str],
) -> None:
    """One document, all of quads or all of triples. Only one section is held at a time."""
    if format in LINE_FORMATS:
        for section in sections:
            _write_lines(section, output)
        return
    quads = chain.from_iterable(_grouped(section, format) for section in sections)
    if format == ox.RdfFormat.RDF_XML:
        rdfxml.write(quads, output, prefixes)
    elif format == ox.RdfFormat.JSON_LD:
        ox.serialize(quads, output, format)
        output.write(b"\n")
    else:
        ox.serialize(quads, output, format, prefixes=dict(prefixes))


def _write_lines(section: Iterable[pl.DataFrame], output: IO[bytes]) -> None:
    # Lines need no order, so they are written while the next frame is worked out.
    background = ThreadPoolExecutor(1)
    try:
        slices = (rows for frame in section for rows in frame.iter_slices(_ROWS_PER_WRITE))
        for written in [background.submit(lines.to_nquads, rows, output) for rows in slices]:
            written.result()
    finally:
        background.shutdown(cancel_futures=True)


def _grouped(section: Iterable[pl.DataFrame], format: ox.RdfFormat) -> Iterator[ox.Quad]:
    if not (parts := list(section)):
        return iter(())
    quads = pl.concat(map(frames.as_text, parts))
    if format == ox.RdfFormat.JSON_LD and quads.select(frames.starts_with(O, "<<").any()).item():
        raise InputError(
            "JSON-LD cannot hold triple terms, as in {| |}; "
            "use another format, or write the annotation as an owl:Axiom"
        )
    graph = ["g"] if "g" in quads.columns else []
    return as_quads(quads.sort(*graph, "s", P != TYPE, "p", "o"))


def as_nquads(quads: pl.DataFrame) -> Iterator[bytes]:
    for rows in quads.iter_slices(_ROWS_PER_WRITE):
        buffer = io.BytesIO()
        lines.to_nquads(rows, buffer)
        yield buffer.getvalue()


def as_quads(quads: pl.DataFrame) -> Iterator[ox.Quad]:
    for text in as_nquads(quads):
        yield from ox.parse(text, ox.RdfFormat.N_QUADS, lenient=True)


@contextmanager
def destination(
    output: PathLike | IO[bytes], format: str | ox.RdfFormat | None
) -> Iterator[tuple[IO[bytes], ox.RdfFormat]]:
    if isinstance(output, str | os.PathLike):
        syntax = format_of(os.fspath(output), format)
        with replacing(output) as stream:
            yield stream, syntax
    else:
        yield output, format_of("", format or "ntriples")


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream into `path`, gzipped if the name says so. On failure the old file remains."""
    name = os.fspath(path)
    with _whole_or_nothing(name) as stream:
        if name.lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", compresslevel=3, fileobj=stream, mtime=0) as packed:
                yield cast("IO[bytes]", packed)
        else:
            yield stream


@contextmanager
def _whole_or_nothing(name: str) -> Iterator[IO[bytes]]:
    if Path(name).exists() and not Path(name).is_file():  # a pipe or a device cannot be replaced
        with Path(name).open("wb") as stream:
            yield safe_for_a_terminal(stream)
        return
    target = Path(name).resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, partial)
            yield stream
        partial.replace(target)
    except OSError as error:
        if error.filename == str(partial) or (error.errno in _NO_ROOM and not error.filename):
            error.filename = name
        raise
    finally:
        partial.unlink(missing_ok=True)
