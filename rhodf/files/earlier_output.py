"""An output inside an input folder. The file there is not read, so it must be an earlier result.

That is known by the mark that writing left on it, or else by its holding nothing that the new
result lacks.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import polars as pl

from rhodf.errors import InputError, ParseError, notify
from rhodf.files.parsing import chunks_in
from rhodf.files.reader import outside_own_graphs
from rhodf.files.source import Source
from rhodf.rdf import frames
from rhodf.rdf.prefixes import Prefixes
from rhodf.rdf.vocabulary import RESERVED_GRAPHS

_MARK = "user.rhodf.result"


def set_aside(sources: list[Source], output: Path) -> tuple[list[Source], Source | None]:
    """The sources to read, and the file at the output if it has yet to prove a mere result."""
    there = [
        source
        for source in sources
        if isinstance(source.content, Path) and source.content.resolve() == output
    ]
    if not (unread := [source for source in there if source.folder]):
        return sources, None
    notify(f"{unread[0].name}: not read, since it is the output")
    if not (others := [source for source in sources if source not in unread]):
        raise InputError(f"{unread[0].name}: its folder holds no other RDF file")
    is_named_too = len(unread) < len(there)
    return others, None if is_named_too or _is_marked(output) else unread[0]


def requiring_all_of(
    earlier: Source, sections: Iterable[Iterable[pl.DataFrame]]
) -> Iterator[Iterator[pl.DataFrame]]:
    """The sections of the new result, and then an error if they lacked some of the earlier."""
    refusal = InputError(
        f"{earlier.name}: this would replace a file of an input folder and lose what it asserts; "
        "write to another file, or remove this one if it is an earlier result"
    )
    try:
        chunks = [_fingerprints(outside_own_graphs(c)) for c in chunks_in(earlier, Prefixes())]
    except ParseError:
        raise refusal from None
    missing = pl.concat([_fingerprints(frames.NO_QUADS), *chunks])

    def ticked_off(quads: pl.DataFrame) -> pl.DataFrame:
        nonlocal missing
        missing = missing.filter(~missing.is_in(_fingerprints(quads).implode()))
        return quads

    yield from (map(ticked_off, section) for section in sections)
    if len(missing) or earlier.seen.is_partly_ignored:
        raise refusal


def _fingerprints(quads: pl.DataFrame) -> pl.Series:
    """Blank nodes count as alike, since every reading names them anew."""
    text = frames.as_text(quads)
    if "g" not in text.columns:
        text = frames.in_graph(text, None)
    inferred = frames.among(frames.G, RESERVED_GRAPHS)
    text = text.with_columns(g=pl.when(~inferred).then(frames.G))
    terms = pl.concat_str(frames.SPOG, separator=" ", ignore_nulls=True)
    return text.select(terms.str.replace_all(r"(^| )_:\S+", " _:").hash()).to_series()


def mark(sources: Iterable[Source], output: Path) -> None:
    if hasattr(os, "setxattr") and any(source.folder in output.parents for source in sources):
        with suppress(OSError):  # not every file system has such attributes
            os.setxattr(output, _MARK, _version(output))


def _is_marked(output: Path) -> bool:
    with suppress(OSError):
        return hasattr(os, "getxattr") and os.getxattr(output, _MARK) == _version(output)
    return False


def _version(file: Path) -> bytes:
    status = file.stat()
    return f"{status.st_size} {status.st_mtime_ns}".encode()
