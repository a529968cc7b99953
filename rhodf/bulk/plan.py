"""The closure in parts that each fit in memory, as steps for any engine that can shuffle rows.

A triple whose object is a class of the schema belongs to the part of its subject, and any other
to the part of its pair. So a node's types lie together and a pair's properties do, both lifts stay
inside a part, and no node or class brings its many links into one.

What any other rule concludes is sent to its part. With one premise of data, it fires on each chunk
of the input. With two, it takes rounds, in which premises meet in the part of their shared end.
"""

import json
from collections.abc import Callable, Iterator
from enum import IntEnum
from functools import cached_property, partial
from itertools import count
from typing import Any, Protocol, TypeAlias, TypeVar

import polars as pl

from rhodf.bulk.closure import (
    AnyClosure,
    Closure,
    FinishedClosure,
    naming_the_node,
    typical_inclusions,
)
from rhodf.bulk.individuals import BulkIndividuals, typings
from rhodf.bulk.joining import (
    derived_schema,
    fire,
    premises_among,
    saturate,
    table_of,
    with_sub_properties,
)
from rhodf.bulk.pairs import BulkPairs
from rhodf.logic.defaults.pairs import Offer, PropertyDefaults
from rhodf.logic.defaults.typicality import Typicality
from rhodf.logic.kinds import CLASS, ENDS, PROPERTY
from rhodf.logic.rules.rdfs import CLASS_LIFT, PROPERTY_LIFT
from rhodf.logic.rules.rule import Rule
from rhodf.rdf import frames
from rhodf.rdf import vocabulary as v
from rhodf.rdf.frames import SPO, SPOG, O, P, S


class Role(IntEnum):
    """What a row says to the part that it is sent to."""

    ASSERTED = 0
    DERIVED = 1
    """It follows strictly, from the schema or from a triple of another part."""
    PRESUMED = 2
    """It holds by default, in the schema or by way of a pair."""
    HELD = 3
    """A store holds it now."""
    LINK = 4
    """It is a strict link of a pair that has a property default."""
    ASK = 5
    """The part numbered `p` has a pair that ends in the node `s`, and asks about that node."""
    END_TYPE = 6
    """It is a strict type of a node that was asked about."""
    OFFER = 7
    """A pair's proposal makes the offer `o` at the node `s`."""
    PREMISE = 8
    """A join can use it at one of its ends. It was found for the round numbered `g`."""


ROWS = pl.Schema({"part": pl.Int32(), "role": pl.Int8(), **dict.fromkeys(SPOG, pl.String())})

_PAIR = S.hash() ^ O.hash(1)

PlanStep: TypeAlias = Callable[["Plan", pl.DataFrame], pl.DataFrame]
RowsT = TypeVar("RowsT")


class Shuffler(Protocol[RowsT]):
    """Runs the steps of a plan. Every step gives a frame with the columns of `ROWS`."""

    def given(self, rows: pl.DataFrame) -> RowsT: ...

    def each_chunk(self, step: PlanStep) -> RowsT:
        """Apply the step to the asserted quads, as text, in chunks of any size."""
        ...

    def each_part(self, step: PlanStep, *rows: RowsT) -> RowsT:
        """Apply the step to all the rows that were sent to one part, for each part."""
        ...

    def settled(self, rows: RowsT) -> RowsT | None:
        """The rows, worked out now so that many steps can read them; `None` if there are none."""
        ...


class Plan:
    def __init__(self, typicality: Typicality, parts: int) -> None:
        self.typicality = typicality
        self.parts = parts
        self._schema = typicality.schema

    def run(self, shuffler: Shuffler[RowsT]) -> list[RowsT]:
        """The rows from which `finish` works out each part by itself."""
        sent = [shuffler.given(self._schema_rows()), shuffler.each_chunk(Plan.scatter)]
        if self._schema.rules.joins:
            sent += self._rounds_of_joins(shuffler)
        if not self._schema.defaults_of[PROPERTY]:
            return sent
        pairs = [shuffler.each_part(Plan.answer_with_types, *sent)]
        if self._schema.disjointness[CLASS].mentioned:
            pairs += [
                shuffler.each_part(Plan.pass_on_offers, shuffler.each_part(Plan.propose, *pairs))
            ]
        return [*sent, shuffler.each_part(Plan.keep, *pairs)]

    def _rounds_of_joins(self, shuffler: Shuffler[RowsT]) -> Iterator[RowsT]:
        derived = derived_schema(self._schema)
        given = shuffler.given(self._to_joins(derived, 0)), shuffler.each_chunk(Plan.start_joins)
        premises = [rows for rows in map(shuffler.settled, given) if rows is not None]
        for number in count() if premises else ():
            concluded = shuffler.settled(
                shuffler.each_part(partial(Plan.join, round_=number), *premises)
            )
            if concluded is None:
                return
            yield concluded
            onwards = shuffler.each_part(partial(Plan.go_on_joining, round_=number + 1), concluded)
            if (new := shuffler.settled(onwards)) is None:
                return
            premises.append(new)

    def start_joins(self, quads: pl.DataFrame) -> pl.DataFrame:
        return self._to_joins(premises_among(quads.select(SPO), self._schema.annotations), 0)

    def go_on_joining(self, rows: pl.DataFrame, round_: int) -> pl.DataFrame:
        return self._to_joins(rows.filter(role=Role.DERIVED).select(SPO), round_)

    def _to_joins(self, triples: pl.DataFrame, round_: int) -> pl.DataFrame:
        """The premises of joins that are among the triples, or follow from one of them."""
        rules = self._schema.rules
        sources = triples.filter(frames.among(P, rules.join_sources)).unique()
        closed = frames.as_text(
            saturate(frames.encoded(sources), self._schema, rules.single).triples
        )
        premises = closed.with_columns(g=pl.lit(str(round_)))
        return pl.concat(
            _rows(
                Role.PREMISE, premises.filter(frames.among(P, predicates)), end.hash() % self.parts
            )
            for end, predicates in zip((S, O), rules.joined_at_ends(), strict=True)
        )

    def join(self, rows: pl.DataFrame, round_: int) -> pl.DataFrame:
        is_fresh = frames.G.eq(str(round_))
        fresh, older = (
            _having(Role.PREMISE, rows.filter(f)).unique() for f in (is_fresh, ~is_fresh)
        )
        fresh = frames.without(fresh, older)
        fired = (
            conclusions
            for rule in self._schema.rules.joins
            for conclusions in fire(rule, table_of(rule, self._schema), fresh, older)
        )
        concluded = frames.as_text(pl.concat(fired).unique().collect())
        return pl.concat([self.send(Role.DERIVED, concluded), self._to_other_parts(concluded)])

    def _schema_rows(self) -> pl.DataFrame:
        derived = frames.as_text(derived_schema(self._schema))
        return pl.concat(
            [
                self.send(Role.DERIVED, derived),
                self._to_other_parts(derived),
                self.send(Role.PRESUMED, typical_inclusions(self.typicality)),
            ]
        )

    def scatter(self, quads: pl.DataFrame) -> pl.DataFrame:
        premises = premises_among(quads.select(SPO), self._schema.annotations)
        return pl.concat([self.send(Role.ASSERTED, quads), self._to_other_parts(premises)])

    def answer_with_types(self, rows: pl.DataFrame) -> pl.DataFrame:
        share = _PartClosure(self, self._lone_links_apart(rows)[1])
        types = frames.as_text(typings(share.individuals.types))
        return pl.concat(
            [self.send(Role.LINK, share.links.with_defaults), _answers(Role.END_TYPE, types, rows)]
        )

    def propose(self, rows: pl.DataFrame) -> pl.DataFrame:
        links, ends = (
            _having(Role.LINK, rows),
            BulkIndividuals(_having(Role.END_TYPE, rows), self.typicality),
        )
        pairs = BulkPairs(links, ends)
        with naming_the_node(links):
            offers = pairs.offers()
        offers = _translated(offers, "o", frames.TEXT, lambda number: _spell(ends.values[number]))
        offers = offers.rename({"node": "s"})
        asks = pairs.contested.select(s="node", p=pl.lit(str(rows["part"][0]))).unique()
        return pl.concat([self._to_nodes(Role.OFFER, offers), self._to_nodes(Role.ASK, asks)])

    def pass_on_offers(self, rows: pl.DataFrame) -> pl.DataFrame:
        return _answers(Role.OFFER, rows.filter(role=Role.OFFER).select(S, O).unique(), rows)

    def keep(self, rows: pl.DataFrame) -> pl.DataFrame:
        links, ends = (
            _having(Role.LINK, rows),
            BulkIndividuals(_having(Role.END_TYPE, rows), self.typicality),
        )
        offers = rows.filter(role=Role.OFFER).select(node=S, threat=O)
        offers = _translated(offers, "threat", pl.UInt32(), lambda t: ends.values.number(_offer(t)))
        with naming_the_node(links):
            return self.send(
                Role.PRESUMED, BulkPairs(links, ends).conclusions(frames.encoded(offers))
            )

    def finish(self, rows: pl.DataFrame) -> Iterator[AnyClosure]:
        """The closure of one part, in two pieces that have no triple in common."""
        lone, others = self._lone_links_apart(rows)
        quads, held = (lone.filter(role=role).select(SPOG) for role in (Role.ASSERTED, Role.HELD))
        links = quads.select(SPO)
        [lifted] = fire(PROPERTY_LIFT, self._lifts, links)
        yield FinishedClosure(quads, links, lifted.collect(), links.clear(), held)
        yield _PartClosure(self, others)

    def _lone_links_apart(self, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Most pairs have one link, that decides nothing. It has only to be lifted, as text."""
        is_plain = ~(self._ends_in_class | P.is_in(self._entangled.implode()))
        pair, is_lone = rows.select(_PAIR, is_plain & (pl.col("role") == Role.ASSERTED))
        is_held = rows["role"] == Role.HELD
        is_lone &= ~pair.is_in(frames.repeats(pair.filter(~is_held)).implode())
        if is_held.any():
            is_lone = pair.is_in(pair.filter(is_lone).implode())
        return rows.filter(is_lone), rows.filter(~is_lone)

    @cached_property
    def _entangled(self) -> pl.Series:
        """The properties whose links take more than the property lift."""
        above = self._schema.strict.hierarchy[PROPERTY]
        special = self.typicality.deciding_properties | v.LOGICAL_PREDICATES
        properties = (p for p in self._schema.terms[PROPERTY] | special if above[p] & special)
        return pl.Series(list(properties), dtype=frames.TEXT)

    @cached_property
    def _lifts(self) -> pl.DataFrame:
        lifts = frames.as_text(table_of(PROPERTY_LIFT, self._schema))
        child, parent = map(pl.col, lifts.columns)
        named = filter(v.is_iri, self._schema.terms[PROPERTY])
        return lifts.filter(child != parent, frames.among(parent, named))

    def send(self, role: Role, triples: pl.DataFrame) -> pl.DataFrame:
        return _rows(role, triples, self._part_of_triple)

    def _to_nodes(self, role: Role, rows: pl.DataFrame) -> pl.DataFrame:
        return _rows(role, rows, S.hash() % self.parts)

    @cached_property
    def _ends_in_class(self) -> pl.Expr:
        classes = pl.Series(list(self._schema.terms[CLASS]), dtype=frames.TEXT)
        return O.hash(1).is_in(classes.hash(1).implode())

    @cached_property
    def _part_of_triple(self) -> pl.Expr:
        return pl.when(self._ends_in_class).then(S.hash()).otherwise(_PAIR) % self.parts

    def _to_other_parts(self, triples: pl.DataFrame) -> pl.DataFrame:
        """What follows from single triples by more than a lift, and the questions about ends."""
        if not self._lifts_suffice:
            closed = saturate(frames.encoded(triples), self._schema, self._schema.rules.single)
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
        return pl.concat([self.send(Role.DERIVED, given), self._to_nodes(Role.ASK, asked)])

    @cached_property
    def _moving(self) -> dict[Rule, pl.DataFrame]:
        """The rules with one premise of data whose conclusions may belong to another part."""
        rules = (r for r in self._schema.rules.single if r not in (PROPERTY_LIFT, CLASS_LIFT))
        return dict(with_sub_properties(rule, self._schema) for rule in rules)

    @cached_property
    def _lifts_suffice(self) -> bool:
        """Whether only the property lift feeds those rules. Their tables have that folded in."""
        rules = self._schema.rules
        moving = set(rules.single) - {PROPERTY_LIFT, CLASS_LIFT}
        return rules.upstream(moving, among=rules.single) <= {PROPERTY_LIFT}

    @cached_property
    def _claiming(self) -> dict[str, list[str]]:
        """For each end, the properties whose defaults that end's types could block."""
        schema, gives = self._schema, PropertyDefaults(self.typicality).gives
        defaults = schema.defaults_of[PROPERTY] if schema.disjointness[CLASS].mentioned else {}
        above = self.typicality.from_rank[0].hierarchy[PROPERTY]
        proposed = {
            p: frozenset(d.object for q in above[p] for d in defaults.get(q, ()))
            for p in schema.subjects(PROPERTY)
        }
        return {end: [p for p in proposed if gives(end, proposed[p])] for end in ENDS}


class _PartClosure(Closure):
    """One part, from the rows that were sent to it."""

    _is_whole = False

    def __init__(self, plan: Plan, rows: pl.DataFrame) -> None:
        asserted, held = (_having(role, rows, SPOG) for role in (Role.ASSERTED, Role.HELD))
        super().__init__(frames.distinct(asserted), held)
        self.typicality = plan.typicality
        self._received = {role: _having(role, rows) for role in (Role.DERIVED, Role.PRESUMED)}

    def _derived(self) -> pl.DataFrame:
        return self._received[Role.DERIVED].lazy().unique().collect()

    def _presumed(self) -> pl.DataFrame:
        return self._received[Role.PRESUMED]


def _having(role: Role, rows: pl.DataFrame, columns: tuple[str, ...] = SPO) -> pl.DataFrame:
    return frames.encoded(rows.filter(role=role).select(columns))


def _rows(role: Role, rows: pl.DataFrame, part: pl.Expr) -> pl.DataFrame:
    terms = (pl.col(n) if n in rows.columns else pl.lit(None, pl.String).alias(n) for n in SPOG)
    addressed = part.cast(pl.Int32).alias("part"), pl.lit(role, pl.Int8).alias("role")
    return frames.as_text(rows.lazy()).select(*addressed, *terms).collect()


def _answers(role: Role, about_nodes: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Each row about a node `s`, sent to every part that asked about that node."""
    asks = rows.filter(role=Role.ASK).select(S, asker=P).unique()
    return _rows(role, about_nodes.join(asks, on="s"), pl.col("asker"))


def _translated(
    offers: pl.DataFrame, name: str, dtype: pl.DataType, translate: Callable[[Any], Any]
) -> pl.DataFrame:
    """An offer's number means nothing in another part, so it travels as text."""
    distinct = offers.select("threat").unique()
    table = distinct.with_columns(
        into=pl.Series([*map(translate, distinct["threat"])], dtype=dtype)
    )
    return offers.join(table, on="threat").select("node", pl.col("into").alias(name))


def _spell(offer: Offer) -> str:
    return json.dumps([offer.rank, sorted(offer.types)])


def _offer(text: str) -> Offer:
    rank, types = json.loads(text)
    return Offer(rank, frozenset(types))
