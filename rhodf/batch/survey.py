"""Counts of the input's vocabulary, taken chunk by chunk: for notices, and to size the closure."""

from collections import Counter
from collections.abc import Iterable

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.frames import SPO, O, P, S
from rhodf.logic.kinds import CLASS, ENDS, PROPERTY
from rhodf.logic.typicality import Typicality
from rhodf.unused import NOTABLE, THING, unused_vocabulary

_BYTES_PER_ROW = 55
"""What a triple of the closure takes at the peak of the joins, its terms' text aside."""
_CLASSES_PER_CHUNK = 1000
_MOST_KEPT_APART = 200
_ANY = ""


def counts_in(quads: pl.DataFrame) -> pl.DataFrame:
    """For a frame of text: columns `s`, `p`, `o` and `count`, with no instance in them.

    A row with `p` alone counts a predicate, and one with `p` and `o` a class. A row with all three
    counts notable triples, whose other end is blanked. A row with none counts bytes.
    """

    def is_notable(term: pl.Expr) -> pl.Expr:
        return frames.among(term, NOTABLE) | term.str.starts_with(f"<{v.RHODF}")

    rows = quads.lazy()
    notable = rows.filter(is_notable(S) | is_notable(O), (P != v.TYPE) | (O != THING))
    ends = {
        n: pl.when(is_notable(t)).then(t).otherwise(pl.lit(_ANY)) for n, t in (("s", S), ("o", O))
    }
    counts = [
        notable.with_columns(**ends).group_by(SPO).len(),
        rows.group_by("p").len(),
        rows.filter(P == v.TYPE).group_by("p", "o").len().top_k(_CLASSES_PER_CHUNK, by="len"),
        rows.select(len=(S.str.len_bytes() + O.str.len_bytes()).cast(pl.Int64).sum()),
    ]
    counted = pl.concat(counts, how="diagonal_relaxed").select(*SPO, count=pl.col("len"))
    return frames.detached(counted.collect())


class Survey:
    def __init__(self, counts: Iterable[pl.DataFrame] = ()) -> None:
        self._counts = [counts_in(frames.NO_QUADS), *counts]

    def add(self, counts: pl.DataFrame) -> None:
        self._counts.append(counts)
        if len(self._counts) > _MOST_KEPT_APART:
            self._counts = [self._totals()]

    def _totals(self) -> pl.DataFrame:
        return pl.concat(self._counts).group_by(SPO).agg(pl.col("count").sum())

    def _predicates(self) -> Counter[str]:
        rows = self._totals().filter(P.is_not_null(), O.is_null())
        return Counter(dict(rows.select(P, "count").rows()))

    def notices(self) -> list[str]:
        notable = self._totals().drop_nulls().rows()
        return unused_vocabulary(self._predicates(), Counter({r[:3]: r[3] for r in notable}))

    def memory_needed(self, typicality: Typicality) -> int:
        """Bytes to close it all at once. It errs high: types that a node gets twice count twice."""
        schema, above = typicality.schema, typicality.readings[0].hierarchy
        totals = self._totals()
        classes = totals.filter(S.is_null(), O.is_not_null()).select(O, "count").rows()
        typed = sum(count for _, count in classes)
        depth = sum(len(above[CLASS][class_]) * count for class_, count in classes) / (typed or 1)

        def consequences(predicate: str) -> float:
            properties = above[PROPERTY][predicate]
            given = sum(len(above[CLASS].above(schema.end_classes(e, properties))) for e in ENDS)
            return len(properties) + given + (depth if v.TYPE in properties else 0)

        rows = sum(consequences(p) * count for p, count in self._predicates().items())
        return int(rows * _BYTES_PER_ROW) + int(totals.filter(P.is_null())["count"].sum())
