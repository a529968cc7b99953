"""Clashes, and conclusions by default, for many pairs of nodes at once."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import polars as pl

from rhodf.bulk.grouping import NOTHING, attach
from rhodf.bulk.individuals import BulkIndividuals, typings
from rhodf.logic.defaults.pairs import PropertyDefaults
from rhodf.logic.kinds import ENDS, PROPERTY
from rhodf.rdf import frames
from rhodf.rdf import vocabulary as v
from rhodf.rdf.frames import O, P, S, among


class BulkPairs:
    """Pairs propose, then rivals cancel. Only a claim that is under some threat is weighed."""

    def __init__(self, strict: pl.DataFrame, ends: BulkIndividuals) -> None:
        typicality = ends.typicality
        self._links = strict.filter(among(P, typicality.deciding_properties))
        self._ends = ends
        self._schema = typicality.schema
        self._property_defaults = PropertyDefaults(typicality)
        self._values = ends.values

    def _of_pairs_with(self, chosen: pl.Expr) -> pl.DataFrame:
        """All deciding links of the pairs that have a link of the chosen sort."""
        every = self._links.lazy()
        return every.join(every.filter(chosen), on=["s", "o"], how="semi").collect()

    def _property_sets(self, links: pl.DataFrame) -> pl.DataFrame:
        return self._values.group(links, ["s", "o"], "p", "properties")

    def clashing(self, knows_all_ends: bool) -> pl.DataFrame:
        """Columns `s` and `o`."""
        suspects = self._links
        if suspects.is_empty():
            return suspects.select(S, O)
        if knows_all_ends:
            # Crossed properties make an end clash, unless that end is a value and so has no types.
            clashing = self._ends.clashing["s"].implode()
            suspects = self._of_pairs_with(
                among(P, self._schema.disjointness[PROPERTY].mentioned)
                | S.is_in(clashing)
                | O.is_in(clashing)
                | (among(P, self._schema.stated[v.RANGE]) & frames.is_value(O))
            )
        sets = self._property_sets(suspects)
        return self._ends.with_a_clash(PROPERTY, sets, "properties").select(S, O)

    @cached_property
    def with_defaults(self) -> pl.DataFrame:
        return self._of_pairs_with(among(P, self._schema.defaults_of[PROPERTY]))

    @cached_property
    def _pairs(self) -> pl.DataFrame:
        pairs = self._property_sets(self.with_defaults).with_row_index()
        return pairs.with_columns(to_value=frames.is_value(O))

    @cached_property
    def _all_claims(self) -> pl.DataFrame:
        return pl.concat(self._claims(self._pairs, end) for end in ENDS).unique()

    @cached_property
    def contested(self) -> pl.DataFrame:
        """The claims that something could rule out, with the column `node`."""
        return self._values.where(
            self._all_claims, "claims", lambda claims: any(claim.rivals for claim in claims)
        )

    @cached_property
    def _doubtful(self) -> pl.DataFrame:
        on_clashes = self._all_claims.join(
            self._ends.clashing, left_on="node", right_on="s", how="semi"
        )
        by_types = self._threatened(
            self.contested,
            self._ends.types.select(node=S, threat=O),
            lambda claims, type_: self._property_defaults.might_block(claims, [type_]),
        )
        return pl.concat([on_clashes, by_types])

    def offers(self) -> pl.DataFrame:
        """Columns `node` and `threat`: the number of an `Offer` that some proposal makes there."""
        proposals = self._without_blocked(self._pairs, self._doubtful, None)
        return pl.concat(self._offers(proposals, end) for end in ENDS).unique()

    def conclusions(self, offers: pl.DataFrame) -> pl.DataFrame:
        """What the pairs keep against all offers at their ends, and the types that this gives."""
        by_offers = self._threatened(
            self.contested,
            offers,
            lambda claims, offer: self._property_defaults.might_block(claims, offer.types),
        )
        pairs = self._without_blocked(self._pairs, pl.concat([self._doubtful, by_offers]), offers)
        links = self._values.ungroup(pairs, "kept", "p").select(frames.SPO)
        given = pl.concat(self._types_given(pairs, end) for end in ENDS).unique()
        return pl.concat([links, typings(given)]).collect()

    def _claims(self, pairs: pl.DataFrame, end: str) -> pl.DataFrame:
        claims = partial(self._property_defaults.claims, end)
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
        types = self._ends.types.join(claims, left_on="s", right_on="node", how="semi")
        grounds = attach(claims.unique(), self._ends.type_sets(types), "node")
        if offers is not None:
            offers = offers.join(claims, on="node", how="semi")
            grounds = attach(grounds, values.group(offers, ["node"], "threat", "offers"), "node")
        blocks = values.ask(
            grounds, grounds.drop("index", "node").columns, "block", self._property_defaults.blocked
        )
        blocks = blocks.filter(pl.col("block") != NOTHING).select("index", "block").unique()
        pairs = attach(pairs, values.group(blocks, ["index"], "block", "blocks"), "index")

        def kept(
            properties: frozenset[str], by_end: frozenset[frozenset[object]]
        ) -> frozenset[str]:
            return self._property_defaults.concludes(properties, frozenset().union(*by_end))

        return values.ask(pairs, ["properties", "blocks"], "kept", kept)

    def _offers(self, proposals: pl.DataFrame, end: str) -> pl.DataFrame:
        offer = partial(self._property_defaults.offer, end)
        offers = self._values.ask(_ends(proposals, end), ["properties", "kept"], "threat", offer)
        return self._values.where(offers, "threat", bool).select("node", "threat")

    def _types_given(self, pairs: pl.DataFrame, end: str) -> pl.LazyFrame:
        ends = _ends(pairs, end).select("node", "kept").unique()
        given = self._values.ask(
            ends, ["kept"], "given", partial(self._property_defaults.gives, end)
        )
        return self._values.ungroup(given, "given", "o").select(pl.col("node").alias("s"), O)


def _ends(pairs: pl.DataFrame, end: str) -> pl.DataFrame:
    """The pairs whose end can have types, with that end as the column `node`."""
    if end == v.DOMAIN:
        return pairs.with_columns(node=S)
    return pairs.filter(~pl.col("to_value")).with_columns(node=O)
