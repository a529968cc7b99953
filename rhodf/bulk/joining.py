"""The evaluator for bulk work: rules as joins on frames."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from rhodf.logic.kinds import PROPERTY
from rhodf.logic.rules.rdfs import CLASS_LIFT
from rhodf.logic.rules.rule import Rule, is_variable
from rhodf.logic.schema.closed import Annotations, Schema
from rhodf.rdf import frames
from rhodf.rdf import vocabulary as v
from rhodf.rdf.frames import SPO, P, among


@dataclass(frozen=True)
class Fixpoint:
    """Triples to which some rules add nothing more."""

    triples: pl.DataFrame
    """The given triples, then the generalised ones that the rules add, each once."""
    unlifted: pl.DataFrame
    """The same before a last class lift: a node's types here are few, and imply all the rest."""


def premises_among(asserted: pl.DataFrame, annotations: Annotations) -> pl.DataFrame:
    """A marked default is asserted, and yet the strict rules must not use it."""
    if not annotations.marked:
        return asserted
    marked = frames.from_rows(annotations.marked.values(), dtype=asserted.schema["s"])
    return frames.without(asserted, marked)


def derived_schema(schema: Schema) -> pl.DataFrame:
    """The schema triples that follow and are stored."""
    consequences = schema.consequences().items()
    return pl.concat(frames.from_relation(rows, predicate) for predicate, rows in consequences)


def saturate(triples: pl.DataFrame, schema: Schema, rules: Iterable[Rule]) -> Fixpoint:
    """The fixpoint of the rules. A recursive stage joins only what its last round has added."""
    known = unlifted = triples
    for stage in schema.rules.stages(rules):
        tables = {rule: table_of(rule, schema) for rule in stage.rules}
        before, relevant, older = known, known, None
        if stage.is_recursive:
            predicates = schema.rules.reads(stage.rules) | schema.rules.writes(stage.rules)
            relevant = known.filter(among(P, predicates))
        fresh = relevant
        while True:
            fired = [c for rule in stage.rules for c in fire(rule, tables[rule], fresh, older)]
            older = relevant
            fresh = frames.without(pl.concat(fired).unique(), relevant.lazy()).collect()
            known, relevant = pl.concat([known, fresh]), pl.concat([relevant, fresh])
            if fresh.is_empty() or not stage.is_recursive:
                break
        unlifted = before if stage.rules == (CLASS_LIFT,) else known
    return Fixpoint(known, unlifted)


def table_of(rule: Rule, schema: Schema) -> pl.DataFrame:
    """A column for each variable of the rule's schema premises. A lift's has every ancestor."""
    if rule.is_lift:
        [(child, predicate, parent)] = rule.schema
        return frames.from_relation(schema.relation(predicate), predicate).select(
            frames.S.alias(child), frames.O.alias(parent)
        )
    table = schema.rules.tables[rule]
    return frames.from_rows(table.rows, table.variables)


def with_sub_properties(rule: Rule, schema: Schema) -> tuple[Rule, pl.DataFrame]:
    """A rule with one premise of data, and its table, made to need no property lift before it."""
    [(subject, predicate, object_)], table = rule.data, schema.rules.tables[rule]
    below = schema.downward[PROPERTY]
    rows = (
        (*row, property_)
        for row, parent in zip(table.rows, table.column(predicate), strict=True)
        for property_ in below[parent]
    )
    link = "?sub-property"
    folded = Rule(
        rule.name,
        (*rule.schema, (link, PROPERTY.below, predicate)),
        ((subject, link, object_),),
        rule.conclusion,
    )
    return folded, frames.from_rows(rows, (*table.variables, link), frames.TEXT)


def fire(
    rule: Rule, table: pl.DataFrame, fresh: pl.DataFrame, older: pl.DataFrame | None = None
) -> Iterator[pl.LazyFrame]:
    """What follows in one step with at least one fresh triple. Conclusions may repeat."""
    first, *second = rule.data
    if not second:
        yield _conclude(rule, table, (first, fresh))
    elif older is None:
        yield _conclude(rule, table, (first, fresh), (second[0], fresh))
    else:
        yield _conclude(rule, table, (first, fresh), (second[0], pl.concat([older, fresh])))
        yield _conclude(rule, table, (second[0], fresh), (first, older))


def _conclude(
    rule: Rule, table: pl.DataFrame, *premises: tuple[v.Triple, pl.DataFrame]
) -> pl.LazyFrame:
    matches, *others = (_match(pattern, triples) for pattern, triples in premises)
    for other in [table.lazy(), *others] if table.width else others:
        shared = [w for w in matches.collect_schema() if w in other.collect_schema()]
        matches = matches.join(other, on=shared) if shared else matches.join(other, how="cross")
    dtype = premises[0][1].schema["s"]
    conclusions = matches.select(
        (pl.col(word) if is_variable(word) else frames.constant(word, dtype)).alias(name)
        for name, word in zip(SPO, rule.conclusion, strict=True)
    )
    return conclusions.filter(~frames.is_value(frames.S)) if rule.new_subject else conclusions


def _match(pattern: v.Triple, triples: pl.DataFrame) -> pl.LazyFrame:
    """The bindings of a pattern's variables, a column each."""
    matches = triples.lazy()
    for name, word in zip(SPO, pattern, strict=True):
        if is_variable(word):
            matches = matches.rename({name: word})
        else:
            matches = matches.filter(pl.col(name) == word).drop(name)
    return matches
