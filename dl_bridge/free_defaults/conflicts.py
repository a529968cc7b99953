"""The minimal sets of instances that are inconsistent, which decide the maximal consistent ones."""

import time
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import product
from typing import TypeAlias

from dl_bridge.free_defaults.instances import Instance, Instantiated
from dl_bridge.free_defaults.islands import Islands
from dl_bridge.protocol import Connect, Probe
from rhodf.ranking.hitting import OutOfTimeError, connected

Instances: TypeAlias = frozenset[Instance]


def check(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise OutOfTimeError


def ways_out(conflicts: Iterable[Instances], deadline: float) -> list[list[Instances]]:
    """For each tangle of conflicts, the minimal sets of instances that take one from each."""
    ordered = sorted(conflicts, key=lambda conflict: sorted(each.order for each in conflict))
    tangles = []
    for tangle in connected(ordered):
        ways: list[Instances] = [frozenset()]
        for conflict in sorted(tangle, key=ordered.index):
            done = [way for way in ways if way & conflict]
            open_ = [way for way in ways if not way & conflict]
            ways = list(done)
            for way, instance in product(open_, sorted(conflict, key=lambda each: each.order)):
                check(deadline)
                if not any(other <= way | {instance} for other in done):
                    ways.append(way | {instance})
        tangles.append(ways)
    return tangles


class ConflictSearch:
    """All conflicts are known once every way out of the known ones is consistent."""

    def __init__(self, whole: Instantiated, islands: Islands, connect: Connect) -> None:
        self._whole, self._islands = whole, islands
        self._apart = islands.can_be_cut
        self._found: list[Instances] = []
        self._consistent: set[tuple[Instantiated, Instances]] = set()

        @cache
        def reasoner(members: frozenset[str]) -> Instantiated:
            part = islands.part(members)
            return Instantiated(connect, part.strict, part.individuals, *[part.defaults] * 2)

        self._reasoner = reasoner

    def all(self, deadline: float) -> list[Instances]:
        """The axioms must be consistent with no instance at all."""
        while (kept := self._inconsistent(deadline)) is not None:
            if self._whole.admits(Probe(), kept):  # the island needs an individual of another
                self._apart = False
            else:
                self._found.append(self._whole.excluding(Probe(), kept))
        return self._found

    def _inconsistent(self, deadline: float) -> list[Instance] | None:
        for reasoner, dropped in self._choices(deadline):
            check(deadline)
            if (reasoner, dropped) not in self._consistent:
                if not reasoner.admits(Probe(), kept := reasoner.all_but(dropped)):
                    return kept
                self._consistent.add((reasoner, dropped))
        return None

    def _choices(self, deadline: float) -> Iterator[tuple[Instantiated, Instances]]:
        # Conflicts that share nothing with the known ones come first, and show the islands.
        yield self._whole, frozenset().union(*self._found)
        for reasoner, conflicts in self._groups():
            for ways in product(*ways_out(conflicts, deadline)):
                yield reasoner, frozenset().union(*ways)

    def _groups(self) -> list[tuple[Instantiated, Collection[Instances]]]:
        """An island with a choice of exceptions is tried alone, and all the others together."""
        names = {
            c: frozenset(n for instance in c for n in instance.individuals) for c in self._found
        }
        islands = self._islands.tied(names.values()) if self._apart else []
        choosing = [i for i in islands if any(len(c) > 1 and names[c] <= i for c in self._found)]
        if len(choosing) < 2:
            return [(self._whole, self._found)]
        rest = frozenset[str]().union(*islands).difference(*choosing)
        return [
            (self._reasoner(members), [c for c in self._found if names[c] <= members])
            for members in filter(None, (*choosing, rest))
        ]
