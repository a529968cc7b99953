"""Reads of a store that are kept for the length of one edit or one explanation."""

from collections.abc import Iterable
from itertools import islice, product

from rhodf.logic import facts
from rhodf.logic.memo import Memo
from rhodf.rdf import vocabulary as v
from rhodf.rdf.terms import Quad
from rhodf.store.graphs import PROVENANCES, Provenance, QuadSource, is_in

_MOST_BUSY_PATTERNS = 50_000
_MOST_OF_ONE_PROPERTY = 512


class BusyPatterns:
    """For nodes with many triples, the few that they have of one property.

    Oxigraph's memory store finds those by going through all the many. So they are kept from one
    edit to the next, and each change is applied to them.
    """

    def __init__(self) -> None:
        self.known: dict[tuple[v.Pattern, Provenance], dict[Quad, None] | None] = {}
        """`None` where there are many of the property too."""

    def apply(self, removed: Iterable[Quad], added: Iterable[Quad]) -> None:
        if len(self.known) > _MOST_BUSY_PATTERNS:
            self.known.clear()
        if not self.known:
            return
        for quads, are_added in ((removed, False), (added, True)):
            for quad in quads:
                patterns = (quad[0], quad[1], None), (None, quad[1], quad[2])
                for pattern, provenance in product(patterns, PROVENANCES):
                    if (few := self.known.get((pattern, provenance))) is not None:
                        few.pop(quad, None)
                        if are_added and is_in(provenance, quad[3]):
                            few[quad] = None


class CachedReads:
    """Reads a node's triples once, and answers every pattern about it from those."""

    def __init__(self, source: QuadSource, busy: BusyPatterns) -> None:
        self._source = source
        self._busy = busy.known
        self._sides: Memo[v.Pattern, list[Quad] | None] = Memo(self._read_side)

    def _read_side(self, side: v.Pattern) -> list[Quad] | None:
        return _at_most(facts.FEW, self._source.quads(side))

    def is_busy(self, node: str, end: str) -> bool:
        return self._sides[facts.pattern_at(node, end)] is None

    def quads(self, pattern: v.Pattern, provenance: Provenance | None = None) -> Iterable[Quad]:
        subject, predicate, object_ = pattern
        for s, o in ((subject, None), (None, object_)):
            if (s or o) and (near := self._near((s, predicate, o), provenance)) is not None:
                return [
                    quad
                    for quad in near
                    if predicate in (None, quad[1])
                    and object_ in (None, quad[2])
                    and subject in (None, quad[0])
                    and (provenance is None or is_in(provenance, quad[3]))
                ]
        return self._source.quads(pattern, provenance)

    def _near(self, pattern: v.Pattern, provenance: Provenance | None) -> Iterable[Quad] | None:
        side = self._sides[pattern[0], None, pattern[2]]
        if side is not None or not pattern[1] or not provenance:
            return side
        if (pattern, provenance) not in self._busy:
            few = _at_most(_MOST_OF_ONE_PROPERTY, self._source.quads(pattern, provenance))
            self._busy[pattern, provenance] = None if few is None else dict.fromkeys(few)
        return self._busy[pattern, provenance]


def _at_most(most: int, quads: Iterable[Quad]) -> list[Quad] | None:
    found = list(islice(quads, most + 1))
    return found if len(found) <= most else None
