"""From asserted quads to the two inferred graphs."""

from functools import cached_property

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.index import FrameIndex
from rhodf.batch.instances import Instances
from rhodf.batch.strict import Saturated, apply_instance_rules, compile_schema, derived_schema
from rhodf.frames import SPO, O, P, S
from rhodf.logic.annotations import read_annotations
from rhodf.logic.kinds import KINDS, PROPERTY
from rhodf.logic.knowledge import Clashes, Knowledge
from rhodf.options import Entailment, Options
from rhodf.reports import trouble


class Closure:
    """Compiles the schema at once, so that bad input is refused; the rest is done on first use."""

    def __init__(self, quads: pl.DataFrame, options: Options) -> None:
        self.asserted = quads.select(SPO)
        if quads["g"].null_count() < quads.height:
            self.asserted = frames.distinct(self.asserted)
        annotations, self.notices = read_annotations(FrameIndex(lambda: self.asserted))
        self._premises = self.asserted
        if annotations.marked:
            marked = frames.from_rows(annotations.marked.values())
            self._premises = frames.without(self.asserted, marked)
        self.typicality = compile_schema(self._premises, annotations, options)

    @cached_property
    def _generalised(self) -> Saturated:
        """The strict closure, with the triples that RDF cannot express."""
        derived = derived_schema(self.typicality.schema, self.typicality.options)
        stated = self._premises.filter(frames.among(P, v.SCHEMA_PREDICATES))
        known = pl.concat([self._premises, frames.without(derived, stated)])
        return apply_instance_rules(known, self.typicality.schema)

    @cached_property
    def _instances(self) -> Instances:
        return Instances(self._generalised, self.typicality)

    def _valid(self, triples: pl.LazyFrame) -> pl.LazyFrame:
        """Only a term of the schema can become a predicate, or the subject though it is a value."""
        schema = self.typicality.schema
        if odd := [term for term in schema.terms[PROPERTY] if not v.is_iri(term)]:
            triples = triples.filter(~frames.among(P, odd))
        if values := [t for kind in KINDS for t in schema.terms[kind] if not v.is_resource(t)]:
            triples = triples.filter(~frames.among(S, values))
        return triples

    @cached_property
    def strict(self) -> pl.DataFrame:
        inferred = self._valid(self._generalised.triples.slice(self._premises.height).lazy())
        if self._premises is not self.asserted:
            inferred = frames.without(inferred, self.asserted.lazy())
        return inferred.collect()

    @cached_property
    def defeasible(self) -> pl.DataFrame:
        if not self.typicality.schema.defaults:
            return self.asserted.clear()
        inclusions = [
            frames.from_relation(self.typicality.typical_inclusions(kind), kind.typically).lazy()
            for kind in KINDS
        ]
        concluded = pl.concat([*inclusions, self._instances.conclusions()]).unique().collect()
        # Few strict triples can be among them, and a smaller join is much faster.
        alike = self._generalised.triples.lazy().filter(
            term.is_in(concluded.select(term.unique()).to_series().implode()) for term in (P, O)
        )
        return self._valid(frames.without(concluded.lazy(), alike)).collect()

    def inferred(self, entailment: Entailment) -> list[pl.DataFrame]:
        if entailment == "none":
            return []
        return [self.strict] if entailment == "strict" else [self.strict, self.defeasible]

    def warnings(self, entailment: Entailment) -> list[str]:
        found = entailment != "none" and trouble(self.typicality.schema, self.clashes)
        return [f"{found}; `check` gives the reasons"] if found else []

    @cached_property
    def clashes(self) -> Clashes:
        instances = self._instances
        return Clashes(
            set(instances.clashing_individuals["s"]), set(instances.clashing_pairs.rows())
        )

    @cached_property
    def knowledge(self) -> Knowledge:
        """Each graph is worked out only if a question reads it."""
        return Knowledge(
            self.typicality,
            FrameIndex(lambda: self.asserted),
            FrameIndex(lambda: pl.concat([self.asserted, self.strict])),
            FrameIndex(lambda: self.defeasible),
        )
