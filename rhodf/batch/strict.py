"""The strict closure: the schema's own fixpoint, then the instance rules as joins."""

from dataclasses import dataclass

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.frames import SPO, P, among
from rhodf.logic.annotations import read_annotations
from rhodf.logic.facts import Facts
from rhodf.logic.rules.rdfs import INSTANCE_STAGES, Rule, Stages, is_variable
from rhodf.logic.schema import Annotations, Schema
from rhodf.logic.typicality import Typicality
from rhodf.options import Options


@dataclass(frozen=True)
class Saturated:
    triples: pl.DataFrame
    """The given triples, then the generalised ones that the instance rules add, each once."""
    unlifted: pl.DataFrame
    """The same before the last class lift: a node's types here are few, and imply all the rest."""


def compile_schema(
    premises: pl.DataFrame, annotations: Annotations, options: Options
) -> Typicality:
    """Close and rank the schema, going round while data or an infinite rank adds to it."""
    stated = set(frames.triples_of(premises.filter(among(P, v.SCHEMA_PREDICATES))))
    schema = None
    while True:
        schema = Schema(sorted(stated), annotations, earlier=schema)
        new = _schema_from_data(premises, schema, options) - stated
        if not new:
            typicality = Typicality(schema, options)
            emptied = {(d.subject, d.kind.disjoint, d.subject) for d in typicality.ranking.infinite}
            if not (new := emptied - stated):
                return typicality
        stated |= new


def compile_from(asserted: Facts, options: Options) -> tuple[Typicality, list[str]]:
    """The same, with its notices, reading only the few asserted triples that bear on it."""
    annotations, notices = read_annotations(asserted)
    marked = set(annotations.marked.values())
    wanted = set(v.SCHEMA_PREDICATES)
    while True:
        patterns = [None] if v.TYPE in wanted else wanted
        triples = (t for p in patterns for t in asserted.match(None, p, None) if t not in marked)
        typicality = compile_schema(frames.from_rows(triples), annotations, options)
        # Reading the properties below the vocabulary can put further ones there.
        if wanted >= typicality.schema.feeding:
            return typicality, notices
        wanted |= typicality.schema.feeding


def premises_among(asserted: pl.DataFrame, annotations: Annotations) -> pl.DataFrame:
    """A marked default is asserted, and yet the strict rules must not use it."""
    if not annotations.marked:
        return asserted
    marked = frames.from_rows(annotations.marked.values(), dtype=asserted.schema["s"])
    return frames.without(asserted, marked)


def derived_schema(schema: Schema, options: Options) -> pl.DataFrame:
    """The schema triples that follow and are stored."""
    consequences = schema.consequences(options.all_disjointness).items()
    return pl.concat(frames.from_relation(rows, predicate) for predicate, rows in consequences)


def _schema_from_data(premises: pl.DataFrame, schema: Schema, options: Options) -> set[v.Triple]:
    """Schema triples that only the instance rules give, as when `broader` is below sub-class."""
    if not (feeding := schema.feeding):
        return set()
    triples = pl.concat([premises, derived_schema(schema, options)])
    # Any triple can give a type, so all of them matter once `rdf:type` feeds the schema.
    sources = triples if v.TYPE in feeding else triples.filter(among(P, feeding))
    found = apply_instance_rules(sources, schema).triples.filter(among(P, v.SCHEMA_PREDICATES))
    return set(frames.triples_of(frames.without(found, triples)))


def apply_instance_rules(
    triples: pl.DataFrame, schema: Schema, stages: Stages = INSTANCE_STAGES
) -> Saturated:
    tables = {
        rule: frames.from_relation(schema.relation(rule.premises[0][1]), rule.premises[0][1])
        for stage in stages
        for rule in stage
    }
    known = fresh = triples
    while True:
        size_before = known.height
        for stage in stages:
            unlifted = known
            fired = [fire(rule, tables[rule], fresh) for rule in stage if tables[rule].height]
            if fired:
                new = frames.without(pl.concat(fired).unique(), known.lazy()).collect()
                known, fresh = pl.concat([known, new]), pl.concat([fresh, new])
        fresh = known.slice(size_before)
        if not schema.types_feed_back or fresh.is_empty():
            return Saturated(known, unlifted)


def fire(rule: Rule, schema_triples: pl.DataFrame, triples: pl.DataFrame) -> pl.LazyFrame:
    schema_premise, data_premise = rule.premises
    shared = [word for word in data_premise if is_variable(word) and word in schema_premise]
    matches = _match(data_premise, triples).join(_match(schema_premise, schema_triples), on=shared)
    if rule.resource:
        matches = matches.filter(~frames.is_value(pl.col(rule.resource)))
    dtype = triples.schema["s"]
    return matches.select(
        (pl.col(word) if is_variable(word) else frames.constant(word, dtype)).alias(name)
        for name, word in zip(SPO, rule.conclusion, strict=True)
    )


def _match(pattern: v.Triple, triples: pl.DataFrame) -> pl.LazyFrame:
    """The bindings of a pattern's variables, a column each."""
    matches = triples.lazy()
    for name, word in zip(SPO, pattern, strict=True):
        if is_variable(word):
            matches = matches.rename({name: word})
        else:
            matches = matches.filter(pl.col(name) == word).drop(name)
    return matches
