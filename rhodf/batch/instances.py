"""Clashes, and conclusions by default, for every individual and pair of a strict closure."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.grouping import NOTHING, Values, attach
from rhodf.batch.strict import Saturated
from rhodf.frames import O, P, S, among
from rhodf.logic.kinds import CLASS, ENDS, PROPERTY, Kind, Meet
from rhodf.logic.lexicon import OverBudgetError
from rhodf.logic.pairs import Pairs
from rhodf.logic.typicality import Typicality


class Instances:
    def __init__(self, closure: Saturated, typicality: Typicality) -> None:
        self._closure = closure
        self._typicality = typicality
        self._schema = typicality.schema
        self._logic = Pairs(typicality)
        self._values = Values()

    @cached_property
    def _stand_ins(self) -> pl.LazyFrame:
        table = frames.from_relation(self._typicality.stand_ins, v.TYPE)
        return table.lazy().select(o=S, stand_in=O)

    def _deciding(self, typings: pl.LazyFrame) -> pl.DataFrame:
        return typings.join(self._stand_ins, on="o").select(S, o="stand_in").unique().collect()

    @cached_property
    def _strict_types(self) -> pl.DataFrame:
        return self._deciding(self._closure.unlifted.lazy().filter(P == v.TYPE))

    def _type_sets(self, types: pl.DataFrame) -> pl.DataFrame:
        return self._values.group(types, ["s"], "o", "types")

    @cached_property
    def _links(self) -> pl.DataFrame:
        return self._closure.triples.filter(among(P, self._typicality.deciding_properties))

    def _property_sets(self, chosen: pl.Expr) -> pl.DataFrame:
        """The pairs that have a link of the chosen sort, each with all its deciding properties."""
        every = self._links.lazy()
        links = every.join(every.filter(chosen), on=["s", "o"], how="semi").collect()
        return self._values.group(links, ["s", "o"], "p", "properties")

    def _clashing(self, kind: Kind, sets: pl.DataFrame, column: str) -> pl.DataFrame:
        strict = self._schema.strict
        return self._values.where(sets, column, lambda terms: not strict.admits(Meet(kind, terms)))

    @cached_property
    def clashing_individuals(self) -> pl.DataFrame:
        """Column `s`."""
        if not self._schema.disjointness[CLASS].mentioned:
            return self._closure.triples.select(S).clear()
        contested = self._schema.strict.contested[CLASS]
        suspect = among(O, (c for c in self._strict_types["o"].unique() if contested[c]))
        return self._clashing(
            CLASS, self._type_sets(self._strict_types.filter(suspect)), "types"
        ).select(S)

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
        try:
            return self._conclusions()
        except OverBudgetError as error:
            self._name_the_node(error)
            raise

    def _name_the_node(self, error: OverBudgetError) -> None:
        kind, terms = error.meet
        keys, has = (
            (["s"], (P == v.TYPE) & among(O, terms))
            if kind is CLASS
            else (["s", "o"], among(P, terms))
        )
        counts = self._closure.triples.filter(has).group_by(keys).len()
        # Some of an individual's types may come from its pairs, so take the nearest match.
        if counts.height:
            error.name(*counts.sort("len", *keys, descending=True).select(keys).row(0))

    def _conclusions(self) -> pl.LazyFrame:
        if not self._schema.defaults_of[PROPERTY]:
            return self._individuals_conclude(self._strict_types)
        pairs = self._what_pairs_keep()
        links = self._values.ungroup(pairs, "kept", "p").select(frames.SPO)
        given = pl.concat(self._types_given(pairs, end) for end in ENDS).unique().collect()
        types = (
            pl.concat([self._strict_types, self._deciding(given.lazy())]).lazy().unique().collect()
        )
        return pl.concat([links, _typings(given.lazy()), self._individuals_conclude(types)])

    def _individuals_conclude(self, types: pl.DataFrame) -> pl.LazyFrame:
        additions = self._typicality.additions
        parts = self._values.ask_for_many(
            self._type_sets(types), "types", "part", lambda classes: additions(Meet(CLASS, classes))
        )
        return _typings(self._values.ungroup(parts, "part", "o"))

    def _what_pairs_keep(self) -> pl.DataFrame:
        """Pairs propose, then rivals cancel. Only a claim that is under some threat is weighed."""
        values, logic = self._values, self._logic
        pairs = self._property_sets(among(P, self._schema.defaults_of[PROPERTY])).with_row_index()
        pairs = pairs.with_columns(to_value=frames.is_value(O))
        claims = pl.concat(self._claims(pairs, end) for end in ENDS).unique()
        on_clashes = claims.join(
            self.clashing_individuals, left_on="node", right_on="s", how="semi"
        )
        contested = values.where(claims, "claims", lambda all_: any(c.rivals for c in all_))
        types = self._strict_types.select(node=S, threat=O)
        by_types = self._threatened(contested, types, lambda c, t: logic.might_block(c, [t]))
        doubtful = pl.concat([on_clashes, by_types])
        proposals = self._without_blocked(pairs, doubtful, None)

        offers = pl.concat(self._offers(proposals, end) for end in ENDS).unique()
        by_offers = self._threatened(contested, offers, lambda c, o: logic.might_block(c, o.types))
        return self._without_blocked(pairs, pl.concat([doubtful, by_offers]), offers)

    def _claims(self, pairs: pl.DataFrame, end: str) -> pl.DataFrame:
        claims = partial(self._logic.claims, end)
        ends = self._values.ask(_ends(pairs, end), ["properties"], "claims", claims)
        return ends.filter(pl.col("claims") != NOTHING).select("index", "node", "claims")

    def _threatened(
        self, claims: pl.DataFrame, threats: pl.DataFrame, test: Callable[[Any, Any], bool]
    ) -> pl.DataFrame:
        met = self._values.ask(claims.join(threats, on="node"), ["claims", "threat"], "real", test)
        return self._values.where(met, "real", bool).select(claims.columns)

    def _without_blocked(
        self, pairs: pl.DataFrame, claims: pl.DataFrame, offers: pl.DataFrame | None
    ) -> pl.DataFrame:
        """Add the column `kept`: what each pair concludes once both its ends have had their say."""
        values = self._values
        types = self._strict_types.join(claims, left_on="s", right_on="node", how="semi")
        grounds = attach(claims.unique(), self._type_sets(types), "node")
        if offers is not None:
            offers = offers.join(claims, on="node", how="semi")
            grounds = attach(grounds, values.group(offers, ["node"], "threat", "offers"), "node")
        blocks = values.ask(
            grounds, grounds.drop("index", "node").columns, "block", self._logic.blocked
        )
        blocks = blocks.filter(pl.col("block") != NOTHING).select("index", "block").unique()
        pairs = attach(pairs, values.group(blocks, ["index"], "block", "blocks"), "index")

        def kept(
            properties: frozenset[str], by_end: frozenset[frozenset[object]]
        ) -> frozenset[str]:
            return self._logic.concludes(properties, frozenset().union(*by_end))

        return values.ask(pairs, ["properties", "blocks"], "kept", kept)

    def _offers(self, proposals: pl.DataFrame, end: str) -> pl.DataFrame:
        offer = partial(self._logic.offer, end)
        offers = self._values.ask(_ends(proposals, end), ["properties", "kept"], "threat", offer)
        return self._values.where(offers, "threat", bool).select("node", "threat")

    def _types_given(self, pairs: pl.DataFrame, end: str) -> pl.LazyFrame:
        ends = _ends(pairs, end).select("node", "kept").unique()
        given = self._values.ask(ends, ["kept"], "given", partial(self._logic.gives, end))
        return self._values.ungroup(given, "given", "o").select(pl.col("node").alias("s"), O)


def _ends(pairs: pl.DataFrame, end: str) -> pl.DataFrame:
    """The pairs whose end can have types, with that end as the column `node`."""
    if end == v.DOMAIN:
        return pairs.with_columns(node=S)
    return pairs.filter(~pl.col("to_value")).with_columns(node=O)


def _typings(rows: pl.LazyFrame) -> pl.LazyFrame:
    return rows.select(S, frames.constant(v.TYPE).alias("p"), O)
