"""The ranking as records, and the findings of a check in brief."""

from rhodf.errors import counted
from rhodf.logic.kinds import CLASS, PROPERTY, Default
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


def trouble(schema: Schema, clashes: Clashes) -> str:
    """The numbers of what a check finds, in words; empty if it finds nothing."""
    counts = [
        (len(schema.empty(CLASS)), "empty class", "empty classes"),
        (len(schema.empty(PROPERTY)), "empty property", "empty properties"),
        (len(clashes.individuals), "clashing individual", None),
        (len(clashes.pairs), "clashing pair", None),
    ]
    return ", ".join(counted(*count) for count in counts if count[0])
