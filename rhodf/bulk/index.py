"""Pattern look-ups in a frame, for the little work that goes term by term."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import chain

import polars as pl

from rhodf.logic.facts import FEW
from rhodf.rdf import frames
from rhodf.rdf.frames import SPO
from rhodf.rdf.vocabulary import DOMAIN, Triple

_SCANS_BEFORE_INDEXING = 16
_ROWS_AT_ONCE = 50_000


class FrameIndex:
    """Scans for the first few look-ups by subject or object, and sorts once more of them come."""

    def __init__(self, triples: Callable[[], pl.DataFrame]) -> None:
        self._get_triples = triples
        self._scans: dict[str, int] = defaultdict(int)
        self._sorted: dict[str, tuple[pl.DataFrame, pl.Series]] = {}
        self._around = lru_cache(256)(self._fetch)

    @cached_property
    def _triples(self) -> pl.DataFrame:
        return self._get_triples()

    def match(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterator[Triple]:
        wanted = dict(zip(SPO, (subject, predicate, object_), strict=True))
        bound = [(name, term) for name in "sop" if (term := wanted[name]) is not None]
        rows = self._around(*bound[0]) if bound else self._triples
        if isinstance(rows, list):
            return (
                (s, p, o) for s, p, o in rows if predicate in (None, p) and object_ in (None, o)
            )
        if bound[1:]:
            rows = rows.filter(**dict(bound[1:]))
        return chain.from_iterable(
            map(frames.triples_of, rows.iter_slices(FEW if subject or object_ else _ROWS_AT_ONCE))
        )

    def is_busy(self, node: str, end: str) -> bool:
        return not isinstance(self._around("s" if end == DOMAIN else "o", node), list)

    def _fetch(self, name: str, term: str) -> pl.DataFrame | list[Triple]:
        """A proof asks about one node many times, so its few triples are kept as a list."""
        rows = self._having(name, term)
        return list(frames.triples_of(rows)) if rows.height <= FEW else rows

    def _having(self, name: str, term: str) -> pl.DataFrame:
        nothing = self._triples.clear()  # first, since working the frame out can add terms
        if (code := frames.code_of(term)) is None:
            return nothing
        self._scans[name] += 1
        if name == "p" or self._scans[name] <= _SCANS_BEFORE_INDEXING:
            return self._triples.filter(pl.col(name).to_physical() == code)
        if name not in self._sorted:
            ordered = self._triples.sort(pl.col(name).to_physical()).rechunk()
            self._sorted[name] = ordered, ordered[name].to_physical()
        ordered, codes = self._sorted[name]
        start, stop = codes.search_sorted(pl.Series([code, code + 1], dtype=codes.dtype))
        return ordered.slice(start, stop - start)
