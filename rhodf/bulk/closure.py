"""From asserted quads to the two inferred graphs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import polars as pl

from rhodf.bulk.index import FrameIndex
from rhodf.bulk.individuals import BulkIndividuals
from rhodf.bulk.joining import Fixpoint, derived_schema, premises_among, saturate
from rhodf.bulk.pairs import BulkPairs
from rhodf.logic.compiling import compile_schema
from rhodf.logic.defaults.lexicographic import OverBudgetError
from rhodf.logic.defaults.typicality import Typicality
from rhodf.logic.kinds import CLASS, KINDS, PROPERTY
from rhodf.logic.knowledge import Clashes, Knowledge
from rhodf.logic.options import Options
from rhodf.logic.rules.rdfs import CLASS_LIFT, PROPERTY_LIFT
from rhodf.rdf import frames
from rhodf.rdf import vocabulary as v
from rhodf.rdf.frames import SPO, O, P, S


@dataclass(frozen=True)
class ReadyGraphs:
    """What a `Closure` works out, ready-made."""

    quads: pl.DataFrame
    asserted: pl.DataFrame
    strict: pl.DataFrame
    defeasible: pl.DataFrame
    held: pl.DataFrame = field(default_factory=frames.NO_QUADS.clear)
    clashes: Clashes = field(default_factory=Clashes)


class Closure(ABC):
    """The asserted quads, or one part of them, and what follows there; worked out on first use."""

    typicality: Typicality
    _is_whole: bool

    def __init__(self, quads: pl.DataFrame, held: pl.DataFrame | None) -> None:
        self.quads = quads
        """Each quad once."""
        self.held = quads.clear() if held is None else held
        """The quads, of any graph, that a store has held in this part until now."""
        self.asserted = quads.select(SPO)
        if quads["g"].null_count() < quads.height:
            self.asserted = frames.distinct(self.asserted)

    @abstractmethod
    def _derived(self) -> pl.DataFrame:
        """Strict triples that the part's own rules do not give, each once."""

    @abstractmethod
    def _presumed(self) -> pl.DataFrame:
        """What holds by default before the individuals conclude."""

    @cached_property
    def _premises(self) -> pl.DataFrame:
        return premises_among(self.asserted, self.typicality.schema.annotations)

    @cached_property
    def _generalised(self) -> Fixpoint:
        """The strict closure, with the triples that RDF cannot express."""
        derived = self._derived()
        stated = self._premises.filter(P.is_in(derived["p"].unique().implode()))
        known = pl.concat([self._premises, frames.without(derived, stated)])
        # A part has been sent what all other rules conclude.
        rules = (
            self.typicality.schema.options.rules if self._is_whole else (PROPERTY_LIFT, CLASS_LIFT)
        )
        return saturate(known, self.typicality.schema, rules)

    @cached_property
    def individuals(self) -> BulkIndividuals:
        return BulkIndividuals(self._generalised.unlifted, self.typicality)

    @cached_property
    def links(self) -> BulkPairs:
        return BulkPairs(self._generalised.triples, self.individuals)

    def _valid(self, triples: pl.LazyFrame) -> pl.LazyFrame:
        """Only a term of the schema can become a predicate, or the subject though it is a value."""
        schema = self.typicality.schema
        predicates = schema.terms[PROPERTY] | schema.rules.writes(schema.rules.tables)
        if odd := [term for term in predicates if not v.is_iri(term)]:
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
        with naming_the_node(self._generalised.triples):
            presumed = self._presumed()
            types = self.individuals.conclusions(presumed)
        concluded = pl.concat([presumed.lazy(), types]).unique().collect()
        # Few strict triples can be among them, and a smaller join is much faster.
        alike = self._generalised.triples.lazy().filter(
            term.is_in(concluded.select(term.unique()).to_series().implode()) for term in (P, O)
        )
        return self._valid(frames.without(concluded.lazy(), alike)).collect()

    @cached_property
    def clashes(self) -> Clashes:
        pairs = self.links.clashing(knows_all_ends=self._is_whole)
        return Clashes(set(self.individuals.clashing["s"]), set(pairs.rows()))


GraphsOfPart: TypeAlias = ReadyGraphs | Closure


class WholeClosure(Closure):
    """All quads in memory. The schema is compiled at once, so that bad input is refused."""

    _is_whole = True

    def __init__(
        self, quads: pl.DataFrame, options: Options, held: pl.DataFrame | None = None
    ) -> None:
        super().__init__(quads, held)
        self.compiled = compile_schema(FrameIndex(lambda: self.asserted), options)
        self.typicality = self.compiled.typicality

    def _derived(self) -> pl.DataFrame:
        return derived_schema(self.typicality.schema)

    def _presumed(self) -> pl.DataFrame:
        inclusions = typical_inclusions(self.typicality)
        if not self.typicality.schema.defaults_of[PROPERTY]:
            return inclusions
        return pl.concat([inclusions, self.links.conclusions(self.links.offers())])

    @cached_property
    def knowledge(self) -> Knowledge:
        """Each graph is worked out only if a question reads it."""
        return Knowledge(
            self.typicality,
            FrameIndex(lambda: self.asserted),
            FrameIndex(lambda: pl.concat([self.asserted, self.strict])),
            FrameIndex(lambda: self.defeasible),
        )


def typical_inclusions(typicality: Typicality) -> pl.DataFrame:
    return pl.concat(
        frames.from_relation(typicality.typical_inclusions(kind), kind.typically) for kind in KINDS
    )


@contextmanager
def naming_the_node(strict: pl.DataFrame) -> Iterator[None]:
    """Make an error about a set of types or properties name an individual or a pair with them."""
    try:
        yield
    except OverBudgetError as error:
        kind, terms = error.new_term
        keys, has = (
            (["s"], (P == v.TYPE) & frames.among(O, terms))
            if kind is CLASS
            else (["s", "o"], frames.among(P, terms))
        )
        counts = strict.filter(has).group_by(keys).len()
        # Some of an individual's types may come from its pairs, so take the nearest match.
        if counts.height:
            nodes = counts.sort("len", *keys, descending=True).select(keys).row(0)
            raise error.about(*nodes) from None
        raise
