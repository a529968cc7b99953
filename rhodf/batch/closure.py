"""From asserted quads to the two inferred graphs."""

from functools import cached_property

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.index import FrameIndex
from rhodf.batch.instances import Instances
from rhodf.batch.strict import Saturated, apply_instance_rules, compile_schema
from rhodf.frames import SPO, O, P, S
from rhodf.logic.annotations import read_annotations
from rhodf.logic.kinds import KINDS, PROPERTY
from rhodf.logic.knowledge import Clashes, Knowledge
from rhodf.options import Options


class Closure:
    """Compiles the schema at once, so that bad input is refused; the rest is done on first use."""

    def __init__(self, quads: pl.DataFrame, options: Options) -> None:
        self.asserted = quads.select(SPO)
        if quads["g"].null_count() < quads.height:
            self.asserted = frames.distinct(self.asserted)
        annotations, self.notices = read_annotations(FrameIndex(self.asserted))
        self._premises = self.asserted
        if annotations.marked:
            marked = frames.from_rows(annotations.marked.values())
            self._premises = frames.without(self.asserted, marked)
        compiled = compile_schema(self._premises, annotations, options)
        self.typicality = compiled.typicality
        self._derived_schema = compiled.derived

    @cached_property
    def _generalised(self) -> Saturated:
        """The strict closure, with the triples that RDF cannot express."""
        stated = self._premises.filter(frames.among(P, self._derived_schema["p"].unique()))
        known = pl.concat([self._premises, frames.without(self._derived_schema, stated)])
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

    @cached_property
    def clashes(self) -> Clashes:
        instances = self._instances
        return Clashes(
            sorted(instances.clashing_individuals["s"]), sorted(instances.clashing_pairs.rows())
        )

    @cached_property
    def knowledge(self) -> Knowledge:
        strict = pl.concat([self.asserted, self.strict])
        everything = pl.concat([strict, self.defeasible])
        return Knowledge(self.typicality, *map(FrameIndex, (self.asserted, strict, everything)))
