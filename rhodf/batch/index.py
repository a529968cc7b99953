"""Pattern look-ups in a frame, for the little work that goes term by term."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from rhodf import frames
from rhodf.frames import SPO
from rhodf.vocabulary import Triple

_SCANS_BEFORE_INDEXING = 16


class FrameIndex:
    """Scans for the first few look-ups by subject or object, and sorts once more of them come."""

    def __init__(self, triples: pl.DataFrame) -> None:
        self._triples = triples
        self._scans: dict[str, int] = defaultdict(int)
        self._sorted: dict[str, tuple[pl.DataFrame, pl.Series]] = {}

    def match(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterator[Triple]:
        wanted = dict(zip(SPO, (subject, predicate, object_), strict=True))
        bound = [(name, term) for name in "sop" if (term := wanted[name]) is not None]
        rows = self._having(*bound[0]) if bound else self._triples
        for chunk in rows.iter_slices(1000):
            for triple in frames.triples_of(chunk):
                if all(triple[SPO.index(name)] == term for name, term in bound):
                    yield triple

    def _having(self, name: str, term: str) -> pl.DataFrame:
        code = frames.code_of(term)
        if code is None:
            return self._triples.clear()
        self._scans[name] += 1
        if self._scans[name] <= _SCANS_BEFORE_INDEXING:
            return self._triples.filter(pl.col(name).to_physical() == code)
        if name not in self._sorted:
            ordered = self._triples.sort(pl.col(name).to_physical()).rechunk()
            self._sorted[name] = ordered, ordered[name].to_physical()
        ordered, codes = self._sorted[name]
        start, stop = codes.search_sorted(pl.Series([code, code + 1], dtype=codes.dtype))
        return ordered.slice(start, stop - start)
