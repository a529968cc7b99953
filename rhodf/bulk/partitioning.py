"""Which part each triple belongs to, and what single triples send to other parts.

A triple whose object is a class of the schema belongs to the part of its subject, and any other
to the part of its pair. So a node's types lie together and a pair's properties do, both lifts stay
inside a part, and no node or class brings its many links into one. What any other rule concludes
is sent to its part.
"""

from functools import cached_property

import polars as pl

from rhodf.bulk.joining import (
    fire,
    saturate,
    with_sub_properties,
)
from rhodf.bulk.rows import RowRole, addressed
from rhodf.logic.defaults.pairs import PropertyDefaults
from rhodf.logic.defaults.typicality import Typicality
from rhodf.logic.kinds import CLASS, ENDS, PROPERTY
from rhodf.logic.rules.rdfs import CLASS_LIFT, PROPERTY_LIFT
from rhodf.logic.rules.rule import Rule
from rhodf.rdf import frames
from rhodf.rdf.frames import O, P, S

PAIR_HASH = S.hash() ^ O.hash(1)


class Partitioning:
    """Addresses rows to the parts, of which there is a fixed number."""

    def __init__(self, typicality: Typicality, parts: int) -> None:
        self.typicality = typicality
        self.parts = parts
        self.schema = typicality.schema

    def send(self, role: RowRole, triples: pl.DataFrame) -> pl.DataFrame:
        return addressed(role, triples, self._part_of_triple)

    def to_nodes(self, role: RowRole, rows: pl.DataFrame) -> pl.DataFrame:
        return addressed(role, rows, S.hash() % self.parts)

    @cached_property
    def ends_in_class(self) -> pl.Expr:
        classes = pl.Series(list(self.schema.terms[CLASS]), dtype=frames.TEXT)
        return O.hash(1).is_in(classes.hash(1).implode())

    @cached_property
    def _part_of_triple(self) -> pl.Expr:
        return pl.when(self.ends_in_class).then(S.hash()).otherwise(PAIR_HASH) % self.parts

    def to_other_parts(self, triples: pl.DataFrame) -> pl.DataFrame:
        """What follows from single triples by more than a lift, and the questions about ends."""
        if not self._lifts_suffice:
            closed = saturate(frames.encoded(triples), self.schema, self.schema.rules.single)
            triples = frames.as_text(closed.triples)
        fired = (c for rule, table in self._moving.items() for c in fire(rule, table, triples))
        given = pl.concat([triples.lazy().clear(), *fired]).unique().collect()
        asker = self._part_of_triple.cast(pl.String)
        asks = pl.concat(
            links.lazy().filter(frames.among(P, self._claiming[end])).select(s=node, p=asker)
            for end, node in zip(ENDS, (S, O), strict=True)
            for links in (triples, given)
        )
        asked = asks.filter(~frames.is_value(S)).unique().collect()
        return pl.concat([self.send(RowRole.DERIVED, given), self.to_nodes(RowRole.ASK, asked)])

    @cached_property
    def _moving(self) -> dict[Rule, pl.DataFrame]:
        """The rules with one premise of data whose conclusions may belong to another part."""
        rules = (r for r in self.schema.rules.single if r not in (PROPERTY_LIFT, CLASS_LIFT))
        return dict(with_sub_properties(rule, self.schema) for rule in rules)

    @cached_property
    def _lifts_suffice(self) -> bool:
        """Whether only the property lift feeds those rules. Their tables have that folded in."""
        rules = self.schema.rules
        moving = set(rules.single) - {PROPERTY_LIFT, CLASS_LIFT}
        return rules.upstream(moving, among=rules.single) <= {PROPERTY_LIFT}

    @cached_property
    def _claiming(self) -> dict[str, list[str]]:
        """For each end, the properties whose defaults that end's types could block."""
        schema, gives = self.schema, PropertyDefaults(self.typicality).gives
        defaults = schema.defaults_of[PROPERTY] if schema.disjointness[CLASS].mentioned else {}
        above = self.typicality.from_rank[0].hierarchy[PROPERTY]
        proposed = {
            p: frozenset(d.object for q in above[p] for d in defaults.get(q, ()))
            for p in schema.subjects(PROPERTY)
        }
        return {end: [p for p in proposed if gives(end, proposed[p])] for end in ENDS}
