"""Lines of files to quads, on the executors."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

import polars as pl

from rhodf.errors import ParseError
from rhodf.files import lines
from rhodf.files.formats import FORMATS
from rhodf.files.reader import scoped
from rhodf.files.syntax_errors import SKIPPING_HELPS, shortened
from rhodf.rdf.limits import LimitError
from rhodf.spark import tasks
from rhodf.spark.intake import intake_rows

_MOST_SHOWN = 200


@dataclass(frozen=True)
class LineFile:
    """A file of N-Triples or N-Quads, which the executors read in pieces."""

    number: int
    name: str
    format: str
    scope: str
    skip_invalid: bool


def normalised_uri(uri: str) -> str:
    """Hadoop and Spark spell one file's URI in different ways."""
    parts = urlsplit(uri)
    return f"{parts.scheme}://{parts.netloc}{unquote(parts.path)}"


def parse(files: Mapping[str, LineFile], batches: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """From the columns `uri` and `line` to an intake's rows."""
    for chunk in tasks.in_chunks(batches):
        for (uri,), rows in chunk.partition_by("uri", as_dict=True).items():
            file = files[normalised_uri(uri)]
            irregular: list[str] = []
            quads, _, skipped = _block(rows["line"].to_list(), file, irregular.append)
            quads = scoped(quads, file.scope) if file.scope else quads
            yield intake_rows(quads, file.number, skipped, irregular)


def _block(
    texts: list[bytes], file: LineFile, on_irregular: Callable[[str], None]
) -> lines.ParsedBlock:
    def quoted(error: ParseError) -> ParseError:
        """A task starts anywhere in a file, so it cannot know a line's number."""
        line = texts[min(error.lineno or 1, len(texts)) - 1].decode(errors="replace")
        return ParseError(f"in the line {excerpt(line)}: {error.msg}", file.name)

    try:
        text = b"\n".join([*texts, b""])
        block = lines.read_block(
            text, FORMATS[file.format], file.name, file.skip_invalid, on_irregular
        )
    except ParseError as error:
        if not isinstance(error, LimitError):
            error.msg += SKIPPING_HELPS
        raise quoted(error) from None
    block.skipped.first = list(map(quoted, block.skipped.first))
    return block


def excerpt(text: str) -> str:
    return f"`{shortened(text, _MOST_SHOWN)}`"
