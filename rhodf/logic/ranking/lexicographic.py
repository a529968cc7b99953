"""Lexicographic closure: what holds under every best admissible set of defaults.

No set is enumerated. A best set is what remains after the cheapest way to break every conflict,
and conflicts are learnt one candidate at a time. A conclusion holds under every best set just when
breaking all its supports as well would cost more.
"""

import time
from collections.abc import Callable, Iterable
from itertools import count
from typing import Generic, TypeAlias

from rhodf.logic.ranking.hitting import HittingSetSolver, OutOfTimeError
from rhodf.logic.ranking.ranks import DefaultT

Witnesses: TypeAlias = Callable[[frozenset[DefaultT]], Iterable[frozenset[DefaultT]]]
"""Given the defaults that are dropped: some sets of the others that each suffice for an outcome,
or none if the outcome does not come about. Smaller sets make the search shorter."""

_ROUNDS_BEFORE_GOING_BY_TIERS = 8


class BestSets(Generic[DefaultT]):
    """The best sets of one subject, each known by the defaults that it drops.

    The subject must be admissible once all is dropped. Past `seconds`, any method raises
    `OutOfTimeError`.
    """

    def __init__(
        self, hitter: HittingSetSolver[DefaultT], conflicts: Witnesses[DefaultT], seconds: float
    ) -> None:
        self._hitter = hitter
        self._find_conflicts = conflicts
        self._deadline = time.monotonic() + seconds
        self.conflicts: list[frozenset[DefaultT]] = []
        """Those found so far."""
        self._first: frozenset[DefaultT] | None = None

    def one(self) -> frozenset[DefaultT]:
        rounds = count(1)
        while self._first is None:
            if next(rounds) == _ROUNDS_BEFORE_GOING_BY_TIERS:
                self._learn_from_the_top()
            dropped = self._cheapest(self.conflicts)
            if not self._learn_conflicts(dropped):
                self._first = dropped
        return self._first

    def _learn_from_the_top(self) -> None:
        """Among many tiers, most conflicts are with a default that a higher one defeats anyway."""
        dropped = self._cheapest(self.conflicts)
        for lower in self._hitter.below_each_tier():
            while self._learn_conflicts(dropped | lower):
                dropped = self._cheapest(self.conflicts)

    def counterexample(
        self, supports: Witnesses[DefaultT], found: list[frozenset[DefaultT]] | None = None
    ) -> frozenset[DefaultT] | None:
        """A best set under which a conclusion fails.

        If there is none, `found` ends up with supports of which every best set holds one.
        """
        found = [] if found is None else found
        dropped: frozenset[DefaultT] | None = self.one()
        while dropped is not None and (new := list(supports(dropped))):
            found += new
            dropped = self._breaking(found) if all(new) else None
        return dropped

    def needed(self, supports: list[frozenset[DefaultT]]) -> list[frozenset[DefaultT]]:
        """Of supports that cover every best set, those that the cover cannot do without."""
        for support in list(supports):
            others = [other for other in supports if other is not support]
            if self._breaking(others) is None:
                supports = others
        return supports

    def can_keep(self, default: DefaultT) -> bool:
        """Whether some best set holds the default."""
        return self._breaking([], frozenset((default,))) is not None

    def can_drop(self, default: DefaultT) -> bool:
        return self._breaking([frozenset((default,))]) is not None

    def _breaking(
        self, supports: list[frozenset[DefaultT]], kept: frozenset[DefaultT] = frozenset()
    ) -> frozenset[DefaultT] | None:
        """A best set that holds `kept` and none of the supports."""
        least = self._hitter.cost(self.one())
        while all(sets := [members - kept for members in (*self.conflicts, *supports)]):
            dropped = self._cheapest(sets)
            if self._hitter.cost(dropped) > least:
                break
            if not self._learn_conflicts(dropped):
                return dropped
        return None

    def _cheapest(self, sets: list[frozenset[DefaultT]]) -> frozenset[DefaultT]:
        if time.monotonic() > self._deadline:
            raise OutOfTimeError
        return self._hitter.cheapest(sets, self._deadline)

    def _learn_conflicts(self, dropped: frozenset[DefaultT]) -> bool:
        found = list(self._find_conflicts(dropped))
        self.conflicts += found
        return bool(found)
