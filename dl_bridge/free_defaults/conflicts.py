"""The minimal sets of instances that are inconsistent, which decide the maximal consistent ones."""

import time
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import product

from dl_bridge.free_defaults.instances import DefaultInstance, InstanceReasoner, InstanceSet
from dl_bridge.free_defaults.islands import Islands
from dl_bridge.free_defaults.symmetry import distinct_choices, twins_in
from dl_bridge.ontology import Ontology
from dl_bridge.protocol import Probe, ReasonerFactory
from rhodf.logic import OutOfTimeError, connected


def check_deadline(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise OutOfTimeError


def ways_out(conflicts: Iterable[InstanceSet], deadline: float) -> list[list[InstanceSet]]:
    """For each tangle of conflicts, the minimal sets of instances that take one from each."""
    ordered = sorted(conflicts, key=lambda conflict: sorted(each.order for each in conflict))
    tangles = []
    for tangle in connected(ordered):
        ways: list[InstanceSet] = [frozenset()]
        for conflict in sorted(tangle, key=ordered.index):
            done = [way for way in ways if way & conflict]
            open_ = [way for way in ways if not way & conflict]
            ways = list(done)
            for way, instance in product(open_, sorted(conflict, key=lambda each: each.order)):
                check_deadline(deadline)
                if not any(other <= way | {instance} for other in done):
                    ways.append(way | {instance})
        tangles.append(ways)
    return tangles


class ConflictSearch:
    """All conflicts are known once every way out of the known ones is consistent."""

    def __init__(
        self, whole: InstanceReasoner, ontology: Ontology, new_reasoner: ReasonerFactory
    ) -> None:
        self._whole, self._islands, self._twins = whole, Islands(ontology), twins_in(ontology)
        self._apart = self._islands.can_be_cut
        self.found: list[InstanceSet] = []
        self._consistent: set[tuple[InstanceReasoner, InstanceSet, bool]] = set()

        @cache
        def reasoner(members: frozenset[str]) -> InstanceReasoner:
            part = self._islands.part(members)
            return InstanceReasoner(
                new_reasoner, part.strict, part.individuals, part.defaults, part.defaults
            )

        self._reasoner = reasoner

    def find_all(self, deadline: float) -> None:
        """The axioms must be consistent with no instance at all."""
        while (kept := self._inconsistent(deadline)) is not None:
            if self._whole.admits(Probe(), kept):  # the island needs an individual of another
                self._apart = False
            else:
                self.found.append(self._whole.excluding(Probe(), kept))

    def _inconsistent(self, deadline: float) -> list[DefaultInstance] | None:
        for choice in self._choices(deadline):
            check_deadline(deadline)
            reasoner, dropped, in_full = choice
            if choice not in self._consistent:
                if not reasoner.admits(Probe(), kept := reasoner.all_but(dropped, in_full)):
                    return kept
                self._consistent.add(choice)
        return None

    def _choices(self, deadline: float) -> Iterator[tuple[InstanceReasoner, InstanceSet, bool]]:
        # Conflicts that share nothing with the known ones come first, and show the islands.
        for in_full in False, True:
            yield self._whole, frozenset().union(*self.found), in_full
        for reasoner, conflicts in self._groups():
            for dropped in distinct_choices(ways_out(conflicts, deadline), self._twins):
                yield reasoner, dropped, True

    def _groups(self) -> list[tuple[InstanceReasoner, Collection[InstanceSet]]]:
        """An island with a choice of exceptions is tried alone, and all the others together."""
        names = {
            c: frozenset(n for instance in c for n in instance.individuals) for c in self.found
        }
        islands = self._islands.tied(names.values()) if self._apart else []
        choosing = [i for i in islands if any(len(c) > 1 and names[c] <= i for c in self.found)]
        if len(choosing) < 2:
            return [(self._whole, self.found)]
        rest = frozenset[str]().union(*islands).difference(*choosing)
        return [
            (self._reasoner(members), [c for c in self.found if names[c] <= members])
            for members in filter(None, (*choosing, rest))
        ]
