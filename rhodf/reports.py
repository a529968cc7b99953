"""The ranking as records, and the findings of a check in brief."""

from collections.abc import Sized

from rhodf.errors import counted
from rhodf.logic.kinds import KINDS, Default
from rhodf.logic.knowledge import Clashes
from rhodf.logic.schema import Schema
from rhodf.logic.typicality import Typicality
from rhodf.records import RankedDefault
from rhodf.terms import node


def ranked(default: Default, typicality: Typicality) -> RankedDefault:
    priority = typicality.schema.annotations.priorities.get(default, 0)
    subject, predicate, object_ = map(node, default)
    return RankedDefault(subject, predicate, object_, typicality.ranking.ranks[default], priority)


def ranked_defaults(typicality: Typicality) -> tuple[RankedDefault, ...]:
    ranks = typicality.ranking.ranks
    return tuple(ranked(d, typicality) for d in sorted(ranks, key=lambda d: (ranks[d], d)))


def trouble(schema: Schema, clashes: Clashes, earlier: Schema | None = None) -> str:
    """What a check would find, less the terms that were empty earlier; empty if nothing."""
    empty = (
        ()
        if schema is earlier
        else set(schema.empty(kind)).difference(earlier.empty(kind) if earlier else ())
        for kind in KINDS
    )
    return in_numbers(*empty, clashes.individuals, clashes.pairs)


def in_numbers(*findings: Sized) -> str:
    """Of empty classes, empty properties, clashing individuals and clashing pairs."""
    names = [
        ("empty class", "empty classes"),
        ("empty property", "empty properties"),
        ("clashing individual", None),
        ("clashing pair", None),
    ]
    return ", ".join(
        counted(len(f), *name) for f, name in zip(findings, names, strict=True) if len(f)
    )
