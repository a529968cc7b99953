"""Frames into and out of an Oxigraph store."""

from collections.abc import Callable
from typing import IO, cast

import polars as pl
import pyoxigraph as ox

from rhodf.files import lines
from rhodf.files.source import BLOCK_BYTES
from rhodf.files.writer import as_nquads, as_quads
from rhodf.rdf import frames
from rhodf.rdf.frames import G, O, S
from rhodf.rdf.vocabulary import XSD
from rhodf.store.spellings import TYPED

_DATE = r"[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}"
_KEPT_AS_WRITTEN = {
    "integer": r"0|-?[1-9][0-9]*",
    "boolean": "true|false",
    "date": _DATE,
    "dateTime": _DATE + r"T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]Z?",
}
_UNCHANGED = "|".join(rf'^"({form})"\^\^<{XSD}{name}>$' for name, form in _KEPT_AS_WRITTEN.items())


def insert_quads(store: ox.Store, quads: pl.DataFrame, on_disk: bool = False) -> None:
    if on_disk:
        store.bulk_extend(as_quads(quads))
        return
    # In memory `load` is the fastest way in, but it renames blank nodes.
    blank = pl.any_horizontal(frames.starts_with(term, "_:") for term in (S, O, G))
    keeps_labels = (blank | frames.starts_with(O, "<<")).fill_null(False)
    for text in as_nquads(quads.filter(~keeps_labels)):
        store.load(text, ox.RdfFormat.N_QUADS, lenient=True)
    store.bulk_extend(as_quads(quads.filter(keeps_labels)))


def into_graph(quads: pl.DataFrame, graph: str | None) -> pl.DataFrame:
    return quads.with_columns(G.fill_null(graph)) if graph else quads


def scan(store: ox.Store, take: Callable[[pl.DataFrame], None]) -> None:
    """Hand over all quads of the store, in chunks of text."""
    receiver = _DumpReceiver(take)
    store.dump(cast("IO[bytes]", receiver), ox.RdfFormat.N_QUADS)
    receiver.hand_over()


class _DumpReceiver:
    """The file that Oxigraph dumps to. It hands whole lines on, as frames."""

    def __init__(self, take: Callable[[pl.DataFrame], None]) -> None:
        self._take = take
        self._text = bytearray()

    def write(self, data: bytes) -> int:
        self._text += data
        if len(self._text) > BLOCK_BYTES and b"\n" in data:
            self.hand_over()
        return len(data)

    def flush(self) -> None:
        """Oxigraph asks for this."""

    def hand_over(self) -> None:
        whole_lines, end, self._text = self._text.rpartition(b"\n")
        if end:
            self._take(lines.from_nquads(bytes(whole_lines)))


def as_stored(quads: pl.DataFrame) -> pl.DataFrame:
    """The text with literals spelt as a store gives them back: `"01"^^xsd:int` as the integer 1.

    Otherwise an inference could be the twin of an asserted triple, and match twice.
    """
    doubtful = quads["o"].filter(quads["o"].str.contains(TYPED, literal=True)).unique()
    doubtful = doubtful.filter(~doubtful.str.contains(_UNCHANGED))
    if doubtful.is_empty():
        return quads
    numbered = pl.DataFrame({"o": doubtful}).with_row_index()
    probes = numbered.select(s=pl.format("<n:{}>", "index"), p=pl.lit("<n:is>"), o=O)
    scratch = ox.Store()
    insert_quads(scratch, frames.in_graph(probes, None))
    stored = lines.from_nquads(scratch.dump(format=ox.RdfFormat.N_QUADS) or b"")
    changed = probes.join(stored, on="s", suffix="_stored").filter(pl.col("o_stored") != O)
    return quads.with_columns(O.replace(changed["o"], changed["o_stored"]))
