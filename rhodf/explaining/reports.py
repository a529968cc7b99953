"""The ranking as records, and the findings of a check in brief."""

from typing import TYPE_CHECKING

from rhodf.errors import counted
from rhodf.logic.defaults.typicality import Typicality
from rhodf.logic.kinds import KINDS, Default
from rhodf.logic.schema.closed import Schema
from rhodf.rdf.terms import node
from rhodf.records import RankedDefault

if TYPE_CHECKING:
    from rhodf.bulk.output import Output


def ranked(default: Default, typicality: Typicality) -> RankedDefault:
    priority = typicality.schema.annotations.priorities.get(default, 0)
    subject, predicate, object_ = map(node, default)
    return RankedDefault(subject, predicate, object_, typicality.ranking.ranks[default], priority)


def ranked_defaults(typicality: Typicality) -> tuple[RankedDefault, ...]:
    ranks = typicality.ranking.ranks
    return tuple(ranked(d, typicality) for d in sorted(ranks, key=lambda d: (ranks[d], d)))


def trouble(
    schema: Schema, individuals: int, pairs: int, earlier: Schema | None = None
) -> list[str]:
    """A notice of what a check would find, if anything, less the terms that were empty earlier."""
    empty = (
        ()
        if schema is earlier
        else set(schema.empty(kind)).difference(earlier.empty(kind) if earlier else ())
        for kind in KINDS
    )
    found = in_numbers(*map(len, empty), individuals, pairs)
    return [f"{found}; `check` gives the reasons"] if found else []


def trouble_in(output: "Output", schema: Schema) -> list[str]:
    """The same, of a closure that has been written."""
    if output.entailment == "none":
        return []
    return trouble(schema, output.counts["individuals"], output.counts["pairs"])


def in_numbers(*findings: int) -> str:
    """Of empty classes, empty properties, clashing individuals and clashing pairs."""
    names = [
        ("empty class", "empty classes"),
        ("empty property", "empty properties"),
        ("clashing individual", None),
        ("clashing pair", None),
    ]
    return ", ".join(counted(n, *name) for n, name in zip(findings, names, strict=True) if n)
