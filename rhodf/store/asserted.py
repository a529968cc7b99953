"""What a small edit does to the asserted quads, to their union, and to the merged graph."""

from collections.abc import Collection

import pyoxigraph as ox

from rhodf.incremental.revision import Delta
from rhodf.rdf import vocabulary as v
from rhodf.rdf.terms import Quad, spell_triple
from rhodf.store.graphs import MOST_GRAPHS_IN_A_UNION, QuadSource, asserted_graphs, graph_name


class AssertedEdit:
    """The quads to write, and in `triples` how the union of the asserted graphs changes."""

    def __init__(
        self,
        store: ox.Store,
        reads: QuadSource,
        is_merged: bool,
        added: Collection[Quad],
        removed: Collection[v.Triple | Quad],
    ) -> None:
        before = {
            row[:3]: {quad[3] for quad in reads.quads(row[:3], "asserted")}
            for row in (*removed, *added)
        }
        after = {triple: set(graphs) for triple, graphs in before.items()}
        for row in removed:
            after[row[:3]] -= set(row[3:] or before[row[:3]])
        for row in added:
            after[row[:3]].add(row[3])
        self.triples = Delta(
            {triple for triple in after if after[triple] and not before[triple]},
            {triple for triple in after if before[triple] and not after[triple]},
        )
        self.added: set[Quad] = set()
        self.is_merged = is_merged or _needs_merging(store, before, after)
        if self.is_merged:
            for graphs in (*after.values(), *(before.values() if is_merged else ())):
                if graphs and None not in graphs:
                    graphs.add(v.MERGED_GRAPH)
        if self.is_merged and not is_merged:
            # Until now the graphs did not overlap, so none of these is in the default graph.
            named = (
                q
                for g in asserted_graphs(store)
                for q in store.quads_for_pattern(None, None, None, g)
            )
            self.added = {(*t, v.MERGED_GRAPH) for t in map(spell_triple, named) if t not in after}
        self.added |= {(*t, graph) for t in after for graph in after[t] - before[t]}
        self.removed: set[Quad] = {(*t, graph) for t in after for graph in before[t] - after[t]}


def _needs_merging(
    store: ox.Store, before: dict[v.Triple, set[str | None]], after: dict[v.Triple, set[str | None]]
) -> bool:
    if any(len(graphs) > 1 for graphs in after.values()):
        return True
    used = {graph_name(graph) for t in after for graph in after[t] - before[t] if graph}
    return bool(used) and len(used.union(asserted_graphs(store))) > MOST_GRAPHS_IN_A_UNION
