"""The cheapest set of defaults to drop, so that each of some given sets loses one."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import groupby
from typing import Generic, TypeAlias, TypeVar

Tier: TypeAlias = tuple[float, int]
"""A default's rank and priority. One default outweighs any number of a lower tier."""

ItemT = TypeVar("ItemT", bound=Hashable)

_REMEMBERED = 1 << 14


class OutOfTimeError(Exception):
    """A search passed its deadline."""


def connected(sets: Iterable[frozenset[ItemT]]) -> list[list[frozenset[ItemT]]]:
    """The sets in groups, such that no two groups share an item."""
    holders: dict[ItemT, list[frozenset[ItemT]]] = {}
    for members in dict.fromkeys(sets):
        for item in members:
            holders.setdefault(item, []).append(members)
    groups = []
    while holders:
        group: dict[frozenset[ItemT], None] = {}
        waiting = [next(iter(holders))]
        while waiting:
            for members in holders.pop(waiting.pop(), ()):
                if members not in group:
                    group[members] = None
                    waiting += members
        groups.append(list(group))
    return groups


class HittingSetSolver(Generic[ItemT]):
    """Solves independent groups apart and remembers them; only a tangle goes to MaxSAT."""

    def __init__(self, order: Iterable[ItemT], tier: Callable[[ItemT], Tier]) -> None:
        self.tier = tier
        # A fixed order among equals makes the choice, and so each explanation, repeatable.
        self._position = {item: at for at, item in enumerate(sorted(order, key=tier))}
        self._solved: dict[frozenset[frozenset[ItemT]], frozenset[ItemT]] = {}

    def cost(self, dropped: Iterable[ItemT]) -> list[Tier]:
        """Such lists compare as lexicographic closure compares what is lost."""
        return sorted(map(self.tier, dropped), reverse=True)

    def below_each_tier(self) -> Iterator[frozenset[ItemT]]:
        """For each tier, from the top, the items of all lower ones."""
        lower = frozenset(self._position)
        for _, items in groupby(reversed(self._position), self.tier):
            yield (lower := lower.difference(items))

    def cheapest(self, sets: Iterable[frozenset[ItemT]], deadline: float) -> frozenset[ItemT]:
        """None of the sets may be empty."""
        listed = list(sets)
        dropped = {item for members in listed if len(members) == 1 for item in members}
        for group in connected(filter(dropped.isdisjoint, listed)):
            if len(group) == 1:
                dropped.add(min(group[0], key=self._position.__getitem__))
                continue
            key = frozenset(group)
            if (solution := self._solved.get(key)) is None:
                if len(self._solved) > _REMEMBERED:
                    self._solved.clear()
                solution = self._solved[key] = self._by_tiers(group, deadline)
            dropped |= solution
        return frozenset(dropped)

    def _by_tiers(self, group: list[frozenset[ItemT]], deadline: float) -> frozenset[ItemT]:
        """The tiers above the highest one in which a set must lose an item are kept whole."""
        highest_loss = max(min(map(self.tier, members)) for members in group)
        kept = {item for members in group for item in members if self.tier(item) > highest_loss}
        if kept:
            return self.cheapest([members - kept for members in group], deadline)
        return self._solve(group, deadline)

    def _solve(self, group: list[frozenset[ItemT]], deadline: float) -> frozenset[ItemT]:
        items = sorted(frozenset().union(*group), key=self._position.__getitem__)
        variable = {item: number for number, item in enumerate(items, 1)}
        weight, total = {}, 0
        for tier, size in sorted(Counter(map(self.tier, items)).items()):
            weight[tier] = total + 1
            total += size * weight[tier]
        clauses = sorted(sorted(variable[item] for item in members) for members in group)
        true = _max_sat(clauses, [weight[self.tier(item)] for item in items], deadline)
        return frozenset(items[number - 1] for number in true)


def _max_sat(clauses: list[list[int]], weights: list[int], deadline: float) -> list[int]:
    """The variables to make true, at the least weight, so that every clause holds."""
    from pysat.examples.rc2 import RC2Stratified
    from pysat.formula import WCNF

    formula = WCNF()
    formula.extend(clauses)
    for number, weight in enumerate(weights, 1):
        formula.append([-number], weight=weight)
    finished = threading.Event()
    with RC2Stratified(formula, adapt=True, exhaust=True, minz=True) as solver:

        def stop_when_late() -> None:
            # The solver can miss one interruption, between two of its calls.
            while not finished.wait(min(max(deadline - time.monotonic(), 0.02), 3600)):
                if time.monotonic() > deadline:
                    solver.interrupt()

        watchdog = threading.Thread(target=stop_when_late)
        watchdog.start()
        try:
            model = solver.compute(expect_interrupt=True)
        finally:
            finished.set()
            watchdog.join()
    if model is None or time.monotonic() > deadline:
        raise OutOfTimeError
    return [literal for literal in model if literal > 0]
