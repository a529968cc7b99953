"""The instance rules, applied to one triple."""

from rhodf import vocabulary as v
from rhodf.logic.kinds import PROPERTY
from rhodf.logic.memo import Memo
from rhodf.logic.rules import rdfs as rules
from rhodf.logic.schema import Schema

# No real blank node has a label with a space in it.
_SUBJECT, _RESOURCE, _VALUE = "_: subject", "_: object", '" value'


class Consequences:
    """Each of these rules has one premise of data, so a closure is the union of such answers."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._templates: Memo[v.Triple, list[v.Triple]] = Memo(self._close)

    def of(self, triple: v.Triple) -> set[v.Triple]:
        """The other valid triples that follow from this one and the schema."""
        subject, predicate, object_ = triple
        stand_in = _RESOURCE if v.is_resource(object_) else _VALUE
        if v.TYPE in self._schema.strict.hierarchy[PROPERTY][predicate]:
            stand_in = object_  # a class, on which the consequences depend
        terms = {_SUBJECT: subject, stand_in: object_}.get
        template = self._templates[_SUBJECT, predicate, stand_in]
        return {(terms(s, s), p, terms(o, o)) for s, p, o in template} - {triple}

    def _close(self, first: v.Triple) -> list[v.Triple]:
        found, waiting = {first}, [first]
        while waiting:
            triple = waiting.pop()
            for rule in rules.INSTANCE_RULES:
                schema_premise, data_premise = rule.premises
                if (binding := rules.unify(data_premise, triple, {})) is None:
                    continue
                subject, predicate = binding[schema_premise[0]], schema_premise[1]
                for above in self._schema.above(predicate, subject):
                    new = rule.apply((subject, predicate, above), triple)
                    if new and new not in found:
                        found.add(new)
                        waiting.append(new)
        return [t for t in found if v.is_resource(t[0]) and v.is_iri(t[1])]
