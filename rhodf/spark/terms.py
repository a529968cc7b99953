"""Terms from a caller's frame, checked and respelt by the reader of N-Quads."""

import secrets
from collections.abc import Callable

import polars as pl
import pyoxigraph as ox

from rhodf.errors import InputError
from rhodf.files import lines
from rhodf.rdf import frames
from rhodf.rdf.frames import SPO, SPOG, G, P, S
from rhodf.spark.parsing import excerpt

_ROLES = dict(zip(SPOG, ("subject", "predicate", "object", "graph"), strict=True))
_MISPLACED = {
    "s": frames.is_value(S),
    "p": frames.is_value(P) | frames.starts_with(P, "_:"),
    "g": frames.is_value(G),
}


def canonical(
    given: pl.DataFrame, on_irregular: Callable[[str], None] | None = None
) -> pl.DataFrame:
    """Quads as text, from columns of bytes."""
    try:
        quads = given.cast(pl.String)
    except pl.exceptions.PolarsError:
        raise InputError("a term of the DataFrame is not valid UTF-8") from None
    for name in SPO:
        _refuse(quads.filter(pl.col(name).is_null()), f"its {_ROLES[name]} is null")
    spellings = _respelt(pl.concat(quads.get_columns()).drop_nulls().unique(), on_irregular)
    quads = quads.with_columns(pl.all().replace(spellings)) if spellings else quads
    for name, is_misplaced in _MISPLACED.items():
        _refuse(quads.filter(is_misplaced), f"RDF allows no such {_ROLES[name]}")
    return quads


def _refuse(rows: pl.DataFrame, reason: str) -> None:
    if rows.height:
        quad = rows.row(0)
        shown = " ".join("null" if t is None else t for t in (quad if quad[3] else quad[:3]))
        raise InputError(f"cannot use the row {excerpt(shown)}: {reason}")


def _respelt(terms: pl.Series, on_irregular: Callable[[str], None] | None) -> dict[str, str]:
    """Those that are not canonical.

    Each is read as the object of a line of its own, before a graph that it cannot know. So it
    cannot pass for one term by holding two, or by ending the line.
    """
    numbered = terms.to_frame("given").with_row_index().with_columns(s=pl.format("_:{}", "index"))
    _require_terms(terms.filter(terms.str.contains("[\r\n]")), "it has a line break")
    graph = f"_:{secrets.token_hex(8)}"
    probes = numbered.select(pl.format(f"{{}} <a:b> {{}} {graph} .\n", S, "given").str.join())
    try:
        read = lines.read_block(
            probes.item().encode(), ox.RdfFormat.N_QUADS, on_irregular=on_irregular
        ).quads
    except SyntaxError as error:
        _require_terms(terms.slice((error.lineno or 1) - 1), error.msg)
        raise
    both = numbered.join(read.filter(g=graph), on="s", how="left")
    _require_terms(both.filter(G.is_null())["given"], "it is not exactly one term")
    return dict(both.filter(pl.col("given") != frames.O).select("given", "o").rows())


def _require_terms(bad: pl.Series, reason: str) -> None:
    if len(bad):
        raise InputError(
            f'{excerpt(bad[0])} is not an N-Triples term, such as <http://e/x>, _:b or "text": '
            f"{reason}"
        )
