"""Frames into and out of an Oxigraph store."""

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf.files import lines
from rhodf.files.writer import as_nquads, as_quads
from rhodf.frames import G, O, S
from rhodf.vocabulary import XSD

_DATE = r"[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}"
_KEPT_AS_WRITTEN = {
    "integer": r"0|-?[1-9][0-9]*",
    "boolean": "true|false",
    "date": _DATE,
    "dateTime": _DATE + r"T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]Z?",
}
_UNCHANGED = "|".join(rf'^"({form})"\^\^<{XSD}{name}>$' for name, form in _KEPT_AS_WRITTEN.items())


def insert(store: ox.Store, quads: pl.DataFrame, on_disk: bool = False) -> None:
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
    return quads.with_columns(G.fill_null(frames.constant(graph))).unique() if graph else quads


def contents(store: ox.Store) -> pl.DataFrame:
    return lines.from_nquads(store.dump(format=ox.RdfFormat.N_QUADS) or b"")


def as_stored(quads: pl.DataFrame) -> pl.DataFrame:
    """The quads with literals spelt as a store gives them back: `"01"^^xsd:int` as the integer 1.

    Otherwise an inference could be the twin of an asserted triple, and match twice.
    """
    values = quads.filter(frames.is_value(O))["o"].unique().cast(pl.String)
    doubtful = values.filter(values.str.contains(f'"^^<{XSD}', literal=True))
    doubtful = doubtful.filter(~doubtful.str.contains(_UNCHANGED))
    if doubtful.is_empty():
        return quads
    numbered = pl.DataFrame({"o": doubtful}).with_row_index()
    probes = numbered.select(s=pl.format("<n:{}>", "index"), p=pl.lit("<n:is>"), o=O)
    probes = frames.in_graph(probes.cast(frames.TERM), None)
    scratch = ox.Store()
    insert(scratch, probes)
    changed = probes.join(contents(scratch), on="s", suffix="_stored").filter(
        pl.col("o_stored") != O
    )
    if changed.is_empty():
        return quads
    respelt = frames.replace_terms(quads, "o", dict(changed.select("o", "o_stored").rows()))
    return respelt.unique(maintain_order=True)
