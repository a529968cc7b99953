"""A store's quads on their way out, to a file or to a check."""

from collections.abc import Iterator

import polars as pl
import pyoxigraph as ox

from rhodf import vocabulary as v
from rhodf.batch.bounded import close
from rhodf.batch.closure import Graphs
from rhodf.batch.intake import Intake, whole
from rhodf.files.reader import outside_own_graphs
from rhodf.frames import SPO, G
from rhodf.logic.knowledge import Clashes
from rhodf.options import Options
from rhodf.store import transfer
from rhodf.workspace import Workspace


def clashes_in(store: ox.Store, options: Options, workspace: Workspace) -> Clashes:
    intake = Intake(workspace)
    transfer.scan(store, lambda quads: intake.add(outside_own_graphs(quads)))
    return close(intake, options).clashes()


def graphs_in(store: ox.Store, is_merged: bool, workspace: Workspace) -> Iterator[Graphs]:
    """In sections. The store is read at once, so that edits need not wait for the writing."""
    intake = Intake(workspace)
    transfer.scan(store, intake.hold)

    def section(everything: pl.DataFrame) -> Graphs:
        quads = outside_own_graphs(everything)
        union = everything.filter(G.is_null() | G.eq(v.MERGED_GRAPH)) if is_merged else quads
        strict, defeasible = (everything.filter(g=g) for g in (v.STRICT_GRAPH, v.DEFEASIBLE_GRAPH))
        return Graphs(quads, union.select(SPO), strict.select(SPO), defeasible.select(SPO))

    return map(section, intake.held() if intake.has_spilled else [whole(intake.held())])
