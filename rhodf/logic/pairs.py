"""Property defaults on a pair of nodes, weighed against what its two ends are.

Every question here is about sets of types and properties, never about a particular node.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from rhodf.logic.kinds import CLASS, PROPERTY, Default, Meet
from rhodf.logic.typicality import Typicality

_REMEMBERED = 1 << 16


class Offer(NamedTuple):
    """The types that the proposal of one pair gives one of its ends, and that pair's rank."""

    rank: int
    types: frozenset[str]


class Claim(NamedTuple):
    """A property default in play for a pair, and the types that its object gives one end."""

    default: Default
    rank: int
    types: frozenset[str]


class Pairs:
    def __init__(self, typicality: Typicality) -> None:
        self._typicality = typicality
        self._schema = typicality.schema
        self._contested = self._schema.disjointness[CLASS].mentioned
        remember = lru_cache(_REMEMBERED)
        self.gives = remember(self._gives)
        self.claims = remember(self._claims)
        self.concludes = remember(self._concludes)
        self._stands_for = remember(self._what_types_stand_for)

    def _gives(self, end: str, properties: frozenset[str]) -> frozenset[str]:
        """The types that the properties give one end of a pair."""
        hierarchy = self._schema.strict.hierarchy
        classes = self._schema.end_classes(end, hierarchy[PROPERTY].above(properties))
        return hierarchy[CLASS].above(classes)

    def _concludes(self, properties: frozenset[str], blocked: frozenset[Default]) -> frozenset[str]:
        """The properties of a pair, without its blocked defaults: its proposal, or what it keeps."""
        return self._typicality.concludes(Meet(PROPERTY, properties), without=blocked)

    def _claims(self, end: str, properties: frozenset[str]) -> frozenset[Claim]:
        """The defaults that the pair can use and that would give this end some type."""
        typicality = self._typicality
        meet = Meet(PROPERTY, properties)
        level = typicality.level(meet)
        if level is None:
            return frozenset()
        defaults = self._schema.defaults_of[PROPERTY]
        return frozenset(
            Claim(default, int(typicality.ranking.ranks[default]), types)
            for property_ in typicality.readings[level].reach(meet)
            for default in defaults.get(property_, ())
            if default in typicality.ranking.levels[level]
            and (types := self.gives(end, frozenset((default.object,))))
        )

    def offer(self, end: str, properties: frozenset[str], proposal: frozenset[str]) -> Offer | None:
        """What a proposal holds against rival pairs, if it gives the end anything that matters."""
        level = self._typicality.level(Meet(PROPERTY, properties))
        types = self.gives(end, proposal) - self.gives(end, properties)
        types &= self._typicality.deciding_classes
        return Offer(level, types) if types and level is not None else None

    def is_contested(self, claims: Iterable[Claim]) -> bool:
        """Whether a node without a clash could block any of the claims."""
        return any(not self._contested.isdisjoint(claim.types) for claim in claims)

    def blocked(
        self, claims: Iterable[Claim], types: frozenset[str], offers: Iterable[Offer] = ()
    ) -> frozenset[Default]:
        """The defaults that an end with these strict types blocks, given its pairs' offers."""
        return frozenset(
            claim.default
            for claim in claims
            if not claim.types <= types
            and (
                self.rules_out(types, claim)
                or any(
                    offer.rank >= claim.rank and self.rules_out(types | offer.types, claim)
                    for offer in offers
                )
            )
        )

    def rules_out(self, types: frozenset[str], claim: Claim) -> bool:
        """Whether the types clash, or rule out at its rank one of the types that a claim gives."""
        standing = self._stands_for(types, claim.rank)
        return standing is None or self._schema.disjointness[CLASS].has_conflict(
            standing | (claim.types & self._contested)
        )

    def _what_types_stand_for(self, types: frozenset[str], rank: int) -> frozenset[str] | None:
        concluded = self._typicality.concludes(Meet(CLASS, types), from_rank=rank)
        return concluded & self._contested if concluded or not types else None
