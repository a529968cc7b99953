"""Counting, in a frame, the vocabulary that the engine does not act on."""

from collections import Counter

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.frames import O, P, S
from rhodf.unused import NOTABLE, THING, unused_vocabulary


def unused_in_frame(quads: pl.DataFrame) -> list[str]:
    def is_notable(term: pl.Expr) -> pl.Expr:
        return frames.among(term, NOTABLE) | frames.starts_with(term, f"<{v.RHODF}")

    notable = (
        quads.lazy()
        .filter(is_notable(S) | is_notable(O))
        .filter((P != v.TYPE) | (O != THING))
        .collect()
    )
    predicates = Counter(dict(quads["p"].value_counts().rows()))
    return unused_vocabulary(predicates, frames.triples_of(notable))
