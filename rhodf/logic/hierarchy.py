"""Transitivity: everything above a term, in a graph that may have cycles."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


class Hierarchy(dict[T, frozenset[T]]):
    """Maps a term to itself and all above it, worked out on first use.

    With `only`, other terms are passed through but left out, which keeps the sets small.
    """

    def __init__(
        self, parents: Callable[[T], Collection[T]], only: Collection[T] | None = None
    ) -> None:
        super().__init__()
        self.parents = parents
        self._only = only

    def above(self, terms: Iterable[T]) -> frozenset[T]:
        return frozenset().union(*map(self.__getitem__, terms))

    def properly_above(self, term: T) -> frozenset[T]:
        """What transitivity puts above the term: itself only if it lies on a cycle."""
        reached = self[term]
        if any(term in self[parent] for parent in self.parents(term)):
            return reached
        return reached - {term}

    def __missing__(self, start: T) -> frozenset[T]:
        # Gabow's search for strong components, without recursion: chains can be thousands long.
        position = {start: 0}
        unsettled = [start]
        roots = [0]
        path: list[tuple[T, Iterator[T]]] = [(start, iter(self.parents(start)))]
        while path:
            term, parents = path[-1]
            for parent in parents:
                if parent in self:
                    continue
                if parent not in position:
                    position[parent] = len(unsettled)
                    roots.append(len(unsettled))
                    unsettled.append(parent)
                    path.append((parent, iter(self.parents(parent))))
                    break
                while roots[-1] > position[parent]:
                    roots.pop()
            else:
                path.pop()
                if roots[-1] == position[term]:
                    self._settle(unsettled[roots.pop() :])
                    del unsettled[position[term] :]
        return self[start]

    def _settle(self, component: list[T]) -> None:
        outside = {p for term in component for p in self.parents(term)}.difference(component)
        reached: frozenset[T] = frozenset()
        # Largest first, so that in an already closed hierarchy most parents are skipped.
        for parent in sorted(outside, key=lambda p: -len(self[p])):
            if not reached:
                reached = self[parent]
            elif parent not in reached:
                reached |= self[parent]
        own = [term for term in component if self._only is None or term in self._only]
        self.update(dict.fromkeys(component, reached.union(own) if own else reached))
