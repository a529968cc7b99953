"""Lines of files to quads, on the executors."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

import polars as pl
from pyoxigraph import RdfFormat

from rhodf.errors import ParseError
from rhodf.files import lines
from rhodf.files.formats import FORMATS
from rhodf.files.reader import located, scoped
from rhodf.files.source import Source
from rhodf.spark import tasks
from rhodf.spark.intake import shelved

_MOST_SHOWN = 200


@dataclass(frozen=True)
class LineFile:
    number: int
    name: str
    format: str
    scope: str


def identity(uri: str) -> str:
    """Hadoop and Spark spell one file's URI in different ways."""
    parts = urlsplit(uri)
    return f"{parts.scheme}://{parts.netloc}{unquote(parts.path)}"


def parse(files: Mapping[str, LineFile], batches: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """From the columns `uri` and `line` to an intake's rows."""
    for chunk in tasks.in_chunks(batches):
        for (uri,), rows in chunk.partition_by("uri", as_dict=True).items():
            file = files[identity(uri)]
            quads = _quads(rows["line"].to_list(), file)
            yield shelved(scoped(quads, file.scope) if file.scope else quads, file.number)


def _quads(texts: list[bytes], file: LineFile) -> pl.DataFrame:
    try:
        return lines.read_block(b"\n".join([*texts, b""]), FORMATS[file.format])[0]
    except SyntaxError as error:
        # A task starts anywhere in a file, so it cannot know a line's number.
        line = texts[min(error.lineno or 1, len(texts)) - 1].decode(errors="replace")
        raise ParseError(f"in the line {excerpt(line)}: {cause_of(error)}", file.name) from None


def cause_of(error: SyntaxError) -> str:
    return located(error, Source("", RdfFormat.N_QUADS, None, b"")).msg


def excerpt(text: str) -> str:
    return f"`{text[:_MOST_SHOWN]}{'…' * (len(text) > _MOST_SHOWN)}`"
