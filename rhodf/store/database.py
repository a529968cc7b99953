"""An Oxigraph store whose inferred graphs follow its asserted ones."""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager

import polars as pl
import pyoxigraph as ox

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.closure import Closure
from rhodf.frames import SPO, SPOG, G
from rhodf.logic.knowledge import Knowledge
from rhodf.options import Options
from rhodf.records import Summary
from rhodf.store import transfer
from rhodf.store.graphs import StoredFacts, graph_name
from rhodf.terms import Quad

# Oxigraph looks a pattern up once for each graph of a union.
_MOST_GRAPHS_IN_A_UNION = 16


class Database:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.store = ox.Store()
        self._adopt(Closure(frames.from_rows((), SPOG), options))

    def edit(self, added: pl.DataFrame, removed: Collection[v.Triple | Quad] = ()) -> None:
        """Remove, then add. A triple is removed from every graph. All of it happens, or none."""
        before = transfer.contents(self.store)
        asserted = before.filter(~frames.among(G, v.RESERVED_GRAPHS).fill_null(False))
        for names in (SPO, SPOG):
            if gone := [row for row in removed if len(row) == len(names)]:
                stored = transfer.as_stored(frames.from_rows(gone, names))
                asserted = frames.without(asserted, stored, names)
        added = transfer.as_stored(added)
        asserted = pl.concat([asserted, frames.without(added, asserted, SPOG)])
        closure = Closure(asserted, self.options)
        after = pl.concat(
            [
                asserted,
                _merged(asserted, closure.asserted),
                frames.in_graph(closure.strict, v.STRICT_GRAPH),
                frames.in_graph(closure.defeasible, v.DEFEASIBLE_GRAPH),
            ]
        )
        with self._undoing(before):
            self._turn(before, after)
            self._adopt(closure)

    def transaction(self) -> AbstractContextManager[None]:
        return self._undoing(transfer.contents(self.store))

    @contextmanager
    def _undoing(self, before: pl.DataFrame) -> Iterator[None]:
        state = dict(vars(self))
        try:
            yield
        except BaseException:
            self._turn(transfer.contents(self.store), before)
            vars(self).update(state)
            raise

    def _turn(self, before: pl.DataFrame, after: pl.DataFrame) -> None:
        transfer.delete(self.store, frames.without(before, after, SPOG))
        transfer.insert(self.store, frames.without(after, before, SPOG) if before.height else after)
        for emptied in set(before["g"].unique().drop_nulls()) - set(after["g"].unique()):
            self.store.remove_graph(graph_name(emptied))

    def _adopt(self, closure: Closure) -> None:
        self.clashes = closure.clashes
        self.notices = closure.notices
        sizes = (closure.asserted.height, closure.strict.height, closure.defeasible.height)
        self.summary = Summary(*sizes)
        self.knowledge = Knowledge(
            closure.typicality,
            StoredFacts(self.store, "none"),
            StoredFacts(self.store, "strict"),
            StoredFacts(self.store, "defeasible"),
        )


def _merged(quads: pl.DataFrame, triples: pl.DataFrame) -> pl.DataFrame:
    """One copy of each triple of the named graphs, if their union would repeat one or be slow."""
    if quads.height == triples.height and quads["g"].n_unique() <= _MOST_GRAPHS_IN_A_UNION:
        return quads.clear()
    return frames.in_graph(frames.without(triples, quads.filter(G.is_null())), v.MERGED_GRAPH)
