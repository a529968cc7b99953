"""The defaults that a term would have, were it not for a conflict."""

from collections.abc import Iterator

from rhodf.logic.defaults.instances import Local
from rhodf.logic.defaults.pairs import Pairs
from rhodf.logic.kinds import PROPERTY, Default, Meet, alone
from rhodf.logic.knowledge import Knowledge
from rhodf.rdf import vocabulary as v


def lost_defaults(knowledge: Knowledge, term: str) -> Iterator[tuple[Default, v.Triple]]:
    """Each with the triple that it would have given. Of an individual, those of its pairs too."""
    typicality, schema = knowledge.typicality, knowledge.schema

    def lost(meet: Meet, concluded: frozenset[str]) -> Iterator[Default]:
        held = concluded | schema.strict.reach(meet)
        for subject in sorted(held):
            yield from (
                d for d in schema.defaults_of[meet.kind].get(subject, ()) if d.object not in held
            )

    if kind := knowledge.kind_of(term):
        meet = alone(kind, term)
        if typicality.level(meet) is not None:
            yield from (
                (d, (term, kind.typically, d.object))
                for d in lost(meet, typicality.concludes(meet))
            )
        return
    local = Local(Pairs(typicality), knowledge.strict, knowledge.busy_nodes)
    meet = local.individual(term)
    yield from ((d, (term, v.TYPE, d.object)) for d in lost(meet, typicality.concludes(meet)))
    for pair in dict.fromkeys(pair for _, pair in local.unlike_pairs(term)):
        for default in lost(Meet(PROPERTY, local.properties(pair)), local.kept(pair)):
            if v.is_iri(default.object):
                yield default, (pair[0], default.object, pair[1])
