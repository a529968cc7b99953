"""Writing frames of quads, to a file that is replaced only once it is whole."""

import gzip
import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf.errors import InputError
from rhodf.files import lines, rdfxml
from rhodf.files.formats import LINE_FORMATS
from rhodf.files.source import PathLike
from rhodf.frames import O, P
from rhodf.vocabulary import TYPE

_ROWS_PER_WRITE = 200_000


@contextmanager
def document(
    output: IO[bytes], format: ox.RdfFormat, prefixes: Mapping[str, str]
) -> Iterator[Callable[[pl.DataFrame], None]]:
    """A function that takes the document's frames one by one, all of quads or all of triples."""
    if format not in LINE_FORMATS:
        parts: list[pl.DataFrame] = []
        yield parts.append
        if parts:
            _write_grouped(pl.concat(parts), output, format, prefixes)
        return
    # Lines need no order, so they are written while the caller works out the next frame.
    background = ThreadPoolExecutor(1)
    writes: list[Future[None]] = []

    def write_soon(part: pl.DataFrame) -> None:
        for rows in part.iter_slices(_ROWS_PER_WRITE):
            writes.append(background.submit(lines.to_nquads, rows, output))

    try:
        yield write_soon
        for write in writes:
            write.result()
    finally:
        background.shutdown(cancel_futures=True)


def _write_grouped(
    quads: pl.DataFrame, output: IO[bytes], format: ox.RdfFormat, prefixes: Mapping[str, str]
) -> None:
    graph = ["g"] if "g" in quads.columns else []
    quads = quads.sort(*graph, "s", P != TYPE, "p", "o")
    if format == ox.RdfFormat.RDF_XML:
        rdfxml.write(as_quads(quads), output, prefixes)
    elif format == ox.RdfFormat.JSON_LD:
        if quads.select(frames.starts_with(O, "<<").any()).item():
            raise InputError(
                "JSON-LD cannot hold triple terms, as in {| |}; "
                "use another format, or write the annotation as an owl:Axiom"
            )
        ox.serialize(as_quads(quads), output, format)
        output.write(b"\n")
    else:
        ox.serialize(as_quads(quads), output, format, prefixes=dict(prefixes))


def as_nquads(quads: pl.DataFrame) -> Iterator[bytes]:
    for rows in quads.iter_slices(_ROWS_PER_WRITE):
        buffer = io.BytesIO()
        lines.to_nquads(rows, buffer)
        yield buffer.getvalue()


def as_quads(quads: pl.DataFrame) -> Iterator[ox.Quad]:
    for text in as_nquads(quads):
        yield from ox.parse(text, ox.RdfFormat.N_QUADS, lenient=True)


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
            yield stream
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
        if error.filename == str(partial):
            error.filename = name
        raise
    finally:
        partial.unlink(missing_ok=True)
