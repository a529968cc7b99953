"""Reads of a store that are kept for the length of one edit or one explanation."""

from collections.abc import Iterable
from itertools import islice

from rhodf import vocabulary as v
from rhodf.logic.facts import FEW
from rhodf.store.graphs import QuadSource
from rhodf.terms import Quad

_MOST_BUSY_PATTERNS = 50_000
_MOST_OF_ONE_PROPERTY = 512


class BusyPatterns:
    """For nodes with many triples, the few that they have of one property.

    Oxigraph's memory store finds those by going through all the many. So they are kept from one
    edit to the next, and each change is applied to them.
    """

    def __init__(self) -> None:
        self.known: dict[v.Pattern, dict[Quad, None] | None] = {}
        """`None` where there are many of the property too."""

    def apply(self, removed: Iterable[Quad], added: Iterable[Quad]) -> None:
        if len(self.known) > _MOST_BUSY_PATTERNS:
            self.known.clear()
        for quads, are_added in ((removed, False), (added, True)):
            for quad in quads:
                for pattern in ((quad[0], quad[1], None), (None, quad[1], quad[2])):
                    if (few := self.known.get(pattern)) is not None:
                        few.pop(quad, None)
                        if are_added:
                            few[quad] = None


class CachedReads:
    """Reads a node's triples once, and answers every pattern about it from those."""

    def __init__(self, source: QuadSource, busy: BusyPatterns) -> None:
        self._source = source
        self._busy = busy.known
        self._sides: dict[v.Pattern, list[Quad] | None] = {}

    def quads(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterable[Quad]:
        for s, o in ((subject, None), (None, object_)):
            if (s or o) and (near := self._near(s, predicate, o)) is not None:
                return [
                    quad
                    for quad in near
                    if predicate in (None, quad[1])
                    and object_ in (None, quad[2])
                    and subject in (None, quad[0])
                ]
        return self._source.quads(subject, predicate, object_)

    def _near(self, s: str | None, predicate: str | None, o: str | None) -> Iterable[Quad] | None:
        if (s, None, o) not in self._sides:
            found = self._first(s, None, o, 2 * FEW)
            self._sides[s, None, o] = found
        if (side := self._sides[s, None, o]) is not None or not predicate:
            return side
        if (s, predicate, o) not in self._busy:
            few = self._first(s, predicate, o, _MOST_OF_ONE_PROPERTY)
            self._busy[s, predicate, o] = None if few is None else dict.fromkeys(few)
        return self._busy[s, predicate, o]

    def _first(self, s: str | None, p: str | None, o: str | None, most: int) -> list[Quad] | None:
        found = list(islice(self._source.quads(s, p, o), most + 1))
        return found if len(found) <= most else None
