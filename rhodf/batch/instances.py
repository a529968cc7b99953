"""Clashes, and conclusions by default, for every individual and pair of a strict closure."""

from functools import cached_property, partial

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.grouping import NOTHING, Values, attach
from rhodf.frames import O, P, S, among
from rhodf.logic.kinds import CLASS, ENDS, PROPERTY, Kind, Meet
from rhodf.logic.pairs import Pairs
from rhodf.logic.typicality import Typicality

_END_COLUMNS = dict(zip(ENDS, ("s", "o"), strict=True))


class Instances:
    def __init__(self, closure: pl.DataFrame, typicality: Typicality) -> None:
        self._closure = closure
        self._typicality = typicality
        self._schema = typicality.schema
        self._logic = Pairs(typicality)
        self._values = Values()

    @cached_property
    def _strict_types(self) -> pl.DataFrame:
        deciding = among(O, self._typicality.deciding_classes)
        return self._closure.lazy().filter(P == v.TYPE, deciding).select(S, O).collect()

    @cached_property
    def _type_sets(self) -> pl.DataFrame:
        return self._values.group(self._strict_types, ["s"], "o", "types")

    @cached_property
    def _links(self) -> pl.DataFrame:
        return self._closure.filter(among(P, self._typicality.deciding_properties))

    def _property_sets(self, chosen: pl.Expr) -> pl.DataFrame:
        """The pairs that have a link of the chosen sort, each with all its deciding properties."""
        links = self._links.join(self._links.filter(chosen), on=["s", "o"], how="semi")
        return self._values.group(links, ["s", "o"], "p", "properties")

    def _clashing(self, kind: Kind, sets: pl.DataFrame, column: str) -> pl.DataFrame:
        strict = self._schema.strict
        return self._values.where(sets, column, lambda terms: not strict.admits(Meet(kind, terms)))

    @cached_property
    def clashing_individuals(self) -> pl.DataFrame:
        """Column `s`."""
        if not self._schema.disjointness[CLASS].mentioned:
            return self._closure.select(S).clear()
        return self._clashing(CLASS, self._type_sets, "types").select(S)

    @cached_property
    def clashing_pairs(self) -> pl.DataFrame:
        """Columns `s` and `o`."""
        if self._links.is_empty():
            return self._links.select(S, O)
        # Crossed properties make an end clash, unless that end is a value and so has no types.
        clashing = self.clashing_individuals["s"].implode()
        suspects = self._property_sets(
            among(P, self._schema.disjointness[PROPERTY].mentioned)
            | S.is_in(clashing)
            | O.is_in(clashing)
            | (among(P, self._schema.stated[v.RANGE]) & frames.is_value(O))
        )
        return self._clashing(PROPERTY, suspects, "properties").select(S, O)

    def conclusions(self) -> pl.LazyFrame:
        """Generalised triples that hold by default, some of them repeated or also strict."""
        if not self._schema.defaults_of[PROPERTY]:
            return self._individuals_conclude(self._type_sets)
        pairs = self._what_pairs_keep()
        links = self._values.ungroup(pairs, "kept", "p").select(frames.SPO)
        given = pl.concat(self._types_given(pairs, end) for end in ENDS).unique().collect()
        deciding = given.filter(among(O, self._typicality.deciding_classes))
        grown = frames.without(deciding, self._strict_types, ["s", "o"])
        grown = pl.concat([grown, self._strict_types.join(grown, on="s", how="semi")])
        type_sets = pl.concat(
            [
                frames.without(self._type_sets, grown, ["s"]),
                self._values.group(grown, ["s"], "o", "types"),
            ]
        )
        return pl.concat([links, _typings(given.lazy()), self._individuals_conclude(type_sets)])

    def _individuals_conclude(self, type_sets: pl.DataFrame) -> pl.LazyFrame:
        with_defaults = self._schema.defaults_of[CLASS].keys()

        def new_types(types: frozenset[str]) -> frozenset[str]:
            if with_defaults.isdisjoint(types):
                return frozenset()
            return self._typicality.concludes(Meet(CLASS, types)) - types

        concluded = self._values.ask(type_sets, ["types"], "new", new_types)
        return _typings(self._values.ungroup(concluded, "new", "o"))

    def _what_pairs_keep(self) -> pl.DataFrame:
        """Pairs propose, then rivals cancel."""
        pairs = self._property_sets(among(P, self._schema.defaults_of[PROPERTY])).with_row_index()
        claims = pl.concat(self._blockable_claims(pairs, end) for end in ENDS)
        proposals = self._without_blocked(pairs, claims, ["claims", "types"])
        offers = pl.concat(self._offers(proposals, end) for end in ENDS).unique()
        claims = attach(claims, self._values.group(offers, ["node"], "offer", "offers"), "node")
        return self._without_blocked(pairs, claims, ["claims", "types", "offers"])

    def _blockable_claims(self, pairs: pl.DataFrame, end: str) -> pl.DataFrame:
        values = self._values
        ends = values.ask(_ends(pairs, end), ["properties"], "claims", partial(self._logic.claims, end))
        contested = values.where(ends, "claims", self._logic.is_contested)
        clashing = ends.join(self.clashing_individuals, left_on="node", right_on="s", how="semi")
        blockable = pl.concat([contested, clashing]).unique().select("index", "node", "claims")
        return attach(blockable, self._type_sets, "node")

    def _without_blocked(
        self, pairs: pl.DataFrame, claims: pl.DataFrame, grounds: list[str]
    ) -> pl.DataFrame:
        """Add the column `kept`: what each pair concludes once both its ends have had their say."""
        values = self._values
        blocks = values.ask(claims, grounds, "block", self._logic.blocked)
        blocks = blocks.filter(pl.col("block") != NOTHING).select("index", "block").unique()
        pairs = attach(pairs, values.group(blocks, ["index"], "block", "blocks"), "index")

        def kept(properties: frozenset[str], by_end: frozenset[frozenset[object]]) -> frozenset[str]:
            return self._logic.concludes(properties, frozenset().union(*by_end)) - properties

        return values.ask(pairs, ["properties", "blocks"], "kept", kept)

    def _offers(self, proposals: pl.DataFrame, end: str) -> pl.DataFrame:
        offer = partial(self._logic.offer, end)
        offers = self._values.ask(_ends(proposals, end), ["properties", "kept"], "offer", offer)
        return self._values.where(offers, "offer", bool).select("node", "offer")

    def _types_given(self, pairs: pl.DataFrame, end: str) -> pl.LazyFrame:
        ends = _ends(pairs, end).select("node", "kept").unique()
        given = self._values.ask(ends, ["kept"], "given", partial(self._logic.gives, end))
        return self._values.ungroup(given, "given", "o").select(pl.col("node").alias("s"), O)


def _ends(pairs: pl.DataFrame, end: str) -> pl.DataFrame:
    """The pairs whose end can have types, with that end as the column `node`."""
    node = pl.col(_END_COLUMNS[end])
    return pairs.filter(~frames.is_value(node)).with_columns(node=node)


def _typings(rows: pl.LazyFrame) -> pl.LazyFrame:
    return rows.select(S, frames.constant(v.TYPE).alias("p"), O)
