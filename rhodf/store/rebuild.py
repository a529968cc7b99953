"""The bulk way to follow an edit: close all asserted triples afresh, and write the difference."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.closure import Closure
from rhodf.files.writer import as_nquads
from rhodf.frames import SPO, SPOG, G
from rhodf.options import Options
from rhodf.store import transfer
from rhodf.store.changes import Change
from rhodf.store.graphs import MOST_GRAPHS_IN_A_UNION
from rhodf.terms import Quad


@dataclass(frozen=True)
class FrameBatch:
    frame: pl.DataFrame
    on_disk: bool

    def nquads(self) -> Iterator[bytes]:
        return as_nquads(self.frame)

    def graphs(self) -> list[str | None]:
        return self.frame["g"].unique().to_list()

    def insert(self, store: ox.Store) -> None:
        transfer.insert(store, self.frame, self.on_disk)


@dataclass(frozen=True)
class Rebuilt:
    change: Change
    closure: Closure
    is_merged: bool


def asserted_in(quads: pl.DataFrame) -> pl.DataFrame:
    return quads.filter(~frames.among(G, v.RESERVED_GRAPHS).fill_null(False))


def rebuild(
    store: ox.Store,
    on_disk: bool,
    options: Options,
    added: pl.DataFrame | Collection[Quad],
    removed: Collection[v.Triple | Quad],
) -> Rebuilt:
    before = transfer.contents(store).filter(G.ne_missing(v.STATE_GRAPH))
    asserted = asserted_in(before)
    for names in (SPO, SPOG):
        if gone := [row for row in removed if len(row) == len(names)]:
            asserted = frames.without(asserted, frames.from_rows(gone, names), names)
    if not isinstance(added, pl.DataFrame):
        added = frames.from_rows(added, SPOG)
    asserted = (
        pl.concat([asserted, frames.without(added, asserted, SPOG)]) if before.height else added
    )
    closure = Closure(asserted, options)
    parts = [
        asserted,
        frames.in_graph(closure.strict, v.STRICT_GRAPH),
        frames.in_graph(closure.defeasible, v.DEFEASIBLE_GRAPH),
    ]
    named_graphs = asserted["g"].drop_nulls().n_unique()
    is_merged = asserted.height > closure.asserted.height or named_graphs > MOST_GRAPHS_IN_A_UNION
    if is_merged:
        only_named = frames.without(closure.asserted, asserted.filter(G.is_null()))
        parts.append(frames.in_graph(only_named, v.MERGED_GRAPH))
    after = pl.concat(parts)
    if before.height:
        before, after = frames.without(before, after, SPOG), frames.without(after, before, SPOG)
    change = Change(FrameBatch(before, on_disk), FrameBatch(after, on_disk))
    return Rebuilt(change, closure, is_merged)
