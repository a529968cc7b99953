"""Of input too large to hold, the few triples that explain its clashes."""

import polars as pl

from rhodf import frames
from rhodf.batch.bounded import Closed
from rhodf.batch.closure import Closure
from rhodf.frames import SPO, O, P, S
from rhodf.logic.kinds import CLASS
from rhodf.logic.knowledge import Clashes


def closure_around(clashes: Clashes, closed: Closed) -> Closure:
    """A small closure with the same schema, and the same types and links wherever they clash."""
    found = frames.NO_QUADS.select(SPO)
    if clashes.individuals or clashes.pairs:
        for asserted in closed.each(lambda part: frames.as_text(part.asserted)):
            found = frames.detached(_witnesses(pl.concat([found, asserted]), clashes, closed))
    assert closed.schema_triples is not None
    triples = pl.concat([closed.schema_triples, found]).unique()
    return Closure(frames.encoded(frames.in_graph(triples, None)), closed.typicality.options)


def _witnesses(triples: pl.DataFrame, clashes: Clashes, closed: Closed) -> pl.DataFrame:
    """A type follows from a single triple, so one of each sort at a node is enough."""
    schema = closed.typicality.schema
    nodes = clashes.individuals.union(*clashes.pairs)
    pairs = frames.from_rows(clashes.pairs, "so", frames.TEXT)
    class_ = pl.when(frames.among(O, schema.terms[CLASS])).then(O)

    def one_of_each(rows: pl.DataFrame, *sort: pl.Expr) -> pl.DataFrame:
        named = (expression.alias(str(at)) for at, expression in enumerate(sort))
        return rows.sort(SPO).filter(pl.struct(*named).is_first_distinct())

    found = [
        triples.join(pairs, on=["s", "o"], how="semi"),
        one_of_each(triples.filter(frames.among(S, nodes)), S, P, class_),
        one_of_each(triples.filter(frames.among(O, nodes)), O, P),
    ]
    if schema.types_feed_back:  # then a class has types if anything at all is in it
        found.append(one_of_each(triples, P, class_, frames.is_value(O)))
    return pl.concat(found).unique()
