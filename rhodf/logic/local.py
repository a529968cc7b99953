"""Defaults for one individual or one pair, from the triples around it.

`rhodf.batch.instances` takes the same three steps for all of them at once.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

from rhodf import vocabulary as v
from rhodf.logic.facts import Facts
from rhodf.logic.kinds import CLASS, ENDS, PROPERTY, Default, Meet
from rhodf.logic.pairs import Offer, Pairs

Pair: TypeAlias = tuple[str, str]


def ends_of(pair: Pair) -> list[tuple[str, str]]:
    """The ends that can have types, each with its node."""
    return [(end, node) for end, node in zip(ENDS, pair, strict=True) if v.is_resource(node)]


class Local:
    """Remembers what it has read, so it serves one state of the triples only."""

    def __init__(self, logic: Pairs, strict: Facts) -> None:
        self.logic = logic
        self._schema = logic.typicality.schema
        self._strict = strict
        self.types = cache(self._types)
        self.properties = cache(self._properties)
        self.pairs_at = cache(self._pairs_at)
        self.offers = cache(self._offers)
        self.kept = cache(self._kept)

    def _types(self, node: str) -> frozenset[str]:
        return frozenset(triple[2] for triple in self._strict.match(node, v.TYPE, None))

    def _properties(self, pair: Pair) -> frozenset[str]:
        """With the blank super-properties, which no stored triple shows."""
        links = filter(self._schema.is_premise, self._strict.match(pair[0], None, pair[1]))
        return self._schema.strict.hierarchy[PROPERTY].above(triple[1] for triple in links)

    def _pairs_at(self, node: str) -> list[tuple[str, Pair]]:
        """The pairs with a property default of which the node is an end, each with that end."""
        found: set[tuple[str, Pair]] = set()
        for property_ in self.logic.typicality.properties_with_defaults:
            for end, pattern in zip(
                ENDS, ((node, property_, None), (None, property_, node)), strict=True
            ):
                found.update((end, (s, o)) for s, _, o in self._strict.match(*pattern))
        return sorted(found)

    def blocked(self, pair: Pair, by_rivals: bool = True) -> frozenset[Default]:
        blocked: set[Default] = set()
        for end, node in ends_of(pair):
            if claims := self.logic.claims(end, self.properties(pair)):
                contested = by_rivals and any(claim.rivals for claim in claims)
                offers = self.offers(node) if contested else ()
                blocked |= self.logic.blocked(claims, self.types(node), offers)
        return frozenset(blocked)

    def _offers(self, node: str) -> dict[Offer, list[Pair]]:
        """What the proposals of its pairs give a node, and which pairs those are."""
        offers = defaultdict(list)
        for end, pair in self.pairs_at(node):
            properties = self.properties(pair)
            proposal = self.logic.concludes(properties, self.blocked(pair, by_rivals=False))
            if offer := self.logic.offer(end, properties, proposal):
                offers[offer].append(pair)
        return offers

    def _kept(self, pair: Pair) -> frozenset[str]:
        """The properties that the pair has only by default."""
        properties = self.properties(pair)
        return self.logic.concludes(properties, self.blocked(pair)) - properties

    def given(self, node: str) -> Iterator[tuple[str, Pair, frozenset[str]]]:
        """For each of its pairs, the end that the node is and the types that it gets there."""
        for end, pair in self.pairs_at(node):
            if self.logic.claims(end, self.properties(pair)):
                yield end, pair, self.logic.gives(end, self.kept(pair))

    def individual(self, node: str) -> Meet:
        return Meet(CLASS, self.types(node).union(*(types for _, _, types in self.given(node))))

    def concluded_types(self, node: str) -> frozenset[str]:
        """The types that the node has only by default."""
        return self.logic.typicality.concludes(self.individual(node)) - self.types(node)
