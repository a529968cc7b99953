"""The ranking and the findings of a check, as records."""

from rhodf import vocabulary as v
from rhodf.errors import counted
from rhodf.logic.facts import objects
from rhodf.logic.kinds import CLASS, ENDS, PROPERTY, Meet, alone
from rhodf.logic.knowledge import Clashes, Knowledge
from rhodf.logic.schema import Schema
from rhodf.logic.typicality import Typicality
from rhodf.prefixes import Prefixes
from rhodf.records import CheckReport, Finding, PairFinding, RankedDefault
from rhodf.terms import node


def ranked_defaults(typicality: Typicality) -> tuple[RankedDefault, ...]:
    priorities = typicality.schema.annotations.priorities
    return tuple(
        RankedDefault(
            node(d.subject), node(d.predicate), node(d.object), rank, priorities.get(d, 0)
        )
        for rank, d in sorted((rank, d) for d, rank in typicality.ranking.ranks.items())
    )


def trouble(schema: Schema, clashes: Clashes) -> str:
    """The numbers of what a check finds, in words; empty if it finds nothing."""
    counts = [
        (len(schema.empty(CLASS)), "empty class", "empty classes"),
        (len(schema.empty(PROPERTY)), "empty property", "empty properties"),
        (len(clashes.individuals), "clashing individual", None),
        (len(clashes.pairs), "clashing pair", None),
    ]
    return ", ".join(counted(*count) for count in counts if count[0])


def check_report(knowledge: Knowledge, clashes: Clashes, prefixes: Prefixes) -> CheckReport:
    schema = knowledge.schema

    def reason(meet: Meet) -> str:
        above = schema.strict.reach(meet)
        for one, other in sorted(schema.disjointness[meet.kind].conflicts(above)):
            if one == other:
                return f"falls under {prefixes.shorten(one)}, which is empty"
            both = " and ".join(map(prefixes.shorten, (one, other)))
            return f"falls under {both}, which are disjoint"
        ends = (Meet(CLASS, schema.end_classes(end, above)) for end in ENDS)
        return "one end " + reason(next(end for end in ends if not schema.strict.admits(end)))

    def types(individual: str) -> Meet:
        return Meet(CLASS, frozenset(objects(knowledge.strict, individual, v.TYPE)))

    def links(subject: str, object_: str) -> Meet:
        return Meet(
            PROPERTY, frozenset(t[1] for t in knowledge.strict.match(subject, None, object_))
        )

    return CheckReport(
        tuple(Finding(node(t), reason(alone(CLASS, t))) for t in schema.empty(CLASS)),
        tuple(Finding(node(t), reason(alone(PROPERTY, t))) for t in schema.empty(PROPERTY)),
        tuple(Finding(node(x), reason(types(x))) for x in clashes.individuals),
        tuple(PairFinding(node(x), node(y), reason(links(x, y))) for x, y in clashes.pairs),
    )
