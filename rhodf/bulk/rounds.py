"""Rules with two premises of data, in parts. It takes rounds, until no premise is new.

In each round the premises meet in the part of the end that they share.
"""

from collections.abc import Iterator
from functools import partial
from itertools import count

import polars as pl

from rhodf.bulk.joining import (
    derived_schema,
    fire,
    premises_among,
    saturate,
    table_of,
)
from rhodf.bulk.partitioning import Partitioning
from rhodf.bulk.rows import RowRole, RowsT, Shuffler, addressed, having
from rhodf.rdf import frames
from rhodf.rdf.frames import SPO, O, P, S


def rounds_of_joins(plan: Partitioning, shuffler: Shuffler[RowsT]) -> Iterator[RowsT]:
    """What each round concludes."""
    of_schema = shuffler.given(_premises(plan, derived_schema(plan.schema), round_=0))
    first = map(shuffler.settled, (of_schema, shuffler.each_chunk(_first_premises)))
    premises = [rows for rows in first if rows is not None]
    for number in count() if premises else ():
        joined = shuffler.each_part(partial(_join, round_=number), *premises)
        if (concluded := shuffler.settled(joined)) is None:
            return
        yield concluded
        onwards = shuffler.each_part(partial(_next_premises, round_=number + 1), concluded)
        if (new := shuffler.settled(onwards)) is None:
            return
        premises.append(new)


def _first_premises(plan: Partitioning, quads: pl.DataFrame) -> pl.DataFrame:
    return _premises(plan, premises_among(quads.select(SPO), plan.schema.annotations), round_=0)


def _next_premises(plan: Partitioning, rows: pl.DataFrame, round_: int) -> pl.DataFrame:
    return _premises(plan, rows.filter(role=RowRole.DERIVED).select(SPO), round_)


def _premises(plan: Partitioning, triples: pl.DataFrame, round_: int) -> pl.DataFrame:
    """The premises of joins that are among the triples, or follow from one of them."""
    rules = plan.schema.rules
    sources = frames.encoded(triples.filter(frames.among(P, rules.join_sources)).unique())
    closed = frames.as_text(saturate(sources, plan.schema, rules.single).triples)
    numbered = closed.with_columns(g=pl.lit(str(round_)))
    return pl.concat(
        addressed(
            RowRole.PREMISE, numbered.filter(frames.among(P, joined)), end.hash() % plan.parts
        )
        for end, joined in zip((S, O), rules.joined_at_ends(), strict=True)
    )


def _join(plan: Partitioning, rows: pl.DataFrame, round_: int) -> pl.DataFrame:
    is_fresh = frames.G.eq(str(round_))
    older = having(RowRole.PREMISE, rows.filter(~is_fresh)).unique()
    fresh = frames.without(having(RowRole.PREMISE, rows.filter(is_fresh)).unique(), older)
    fired = (
        conclusions
        for rule in plan.schema.rules.joins
        for conclusions in fire(rule, table_of(rule, plan.schema), fresh, older)
    )
    concluded = frames.as_text(pl.concat(fired).unique().collect())
    return pl.concat([plan.send(RowRole.DERIVED, concluded), plan.to_other_parts(concluded)])
