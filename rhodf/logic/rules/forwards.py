"""The evaluator for edits and proofs, going forwards: what follows from a few triples."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from rhodf.logic.facts import NO_FACTS, Facts, Overlay
from rhodf.logic.memo import Memo
from rhodf.logic.rules.compiled import CompiledRules
from rhodf.logic.rules.rule import Rule, is_variable, substitute, unify
from rhodf.rdf import vocabulary as v

# No real blank node has a label with a space in it.
_SUBJECT, _RESOURCE, _VALUE = STAND_INS = "_: subject", "_: object", '" value'


class _Template(NamedTuple):
    """What follows from any triple that differs from another only in its stand-ins."""

    generalised: list[v.Triple]
    valid: list[v.Triple]
    looked_at: set[str]
    """The stand-ins that will not do, since some rule looks at the very term."""


class Consequences:
    """What follows from a triple, alone or joined with others."""

    def __init__(self, rules: CompiledRules) -> None:
        self._rules = rules
        self._joined_predicates = rules.reads(rules.joins)
        self._readers: dict[str, list[Rule]] = {}
        for rule in rules.single:
            for predicate in rules.reads([rule]):
                self._readers.setdefault(predicate, []).append(rule)
        self._templates: Memo[v.Triple, _Template] = Memo(self._close)

    def of(self, triple: v.Triple, generalised: bool = False) -> set[v.Triple]:
        """The other triples that follow from this one by the rules with one premise of data."""
        subject, predicate, object_ = triple
        stand_in = _RESOURCE if v.is_resource(object_) else _VALUE
        terms = {_SUBJECT: subject, stand_in: object_}
        s, o = _SUBJECT if v.is_resource(subject) else subject, stand_in
        while (template := self._templates[s, predicate, o]).looked_at:
            s, o = (terms[end] if end in template.looked_at else end for end in (s, o))
        found = template.generalised if generalised else template.valid
        return {(terms.get(s, s), p, terms.get(o, o)) for s, p, o in found} - {triple}

    def _close(self, first: v.Triple) -> _Template:
        found, waiting, looked_at = {first}, [first], set[str]()
        while waiting:
            triple = waiting.pop()
            for rule in self._readers.get(triple[1], ()):
                [premise], table = rule.data, self._rules.tables[rule]
                for word, term in zip(premise, triple, strict=True):
                    if term in STAND_INS and (not is_variable(word) or word in table.variables):
                        looked_at.add(term)
                binding = unify(premise, triple, {})
                for new in map(rule.conclude, () if binding is None else table.extending(binding)):
                    if new and new not in found:
                        found.add(new)
                        waiting.append(new)
        valid = [t for t in found if v.is_resource(t[0]) and v.is_iri(t[1])]
        return _Template(list(found), valid, looked_at)

    def joined(self, triple: v.Triple, facts: Facts) -> Iterator[v.Triple]:
        """What follows in one step from this triple together with one of the facts."""
        for rule in self._rules.joins if triple[1] in self._joined_predicates else ():
            for own, other in (rule.data, rule.data[::-1]):
                if (binding := unify(own, triple, {})) is None:
                    continue
                for fitted in self._rules.tables[rule].extending(binding):
                    for partner in facts.match(*substitute(other, fitted)):
                        both = unify(other, partner, fitted)
                        if both and (conclusion := rule.conclude(both)):
                            yield conclusion

    def spread(
        self,
        seeds: Iterable[v.Triple],
        facts: Facts,
        goes_on: Callable[[v.Triple], bool],
        generalised: bool = False,
    ) -> set[v.Triple]:
        """The seeds and all that follows from them, joining with the facts.

        `goes_on` is asked once about each triple that could be joined, and may add it to the facts.
        """
        found: set[v.Triple] = set()
        waiting: list[v.Triple] = []

        def take(triples: Iterable[v.Triple]) -> None:
            for triple in triples:
                if triple not in found:
                    new = (self.of(triple, generalised) - found) | {triple}
                    found.update(new)
                    waiting.extend(t for t in new if t[1] in self._joined_predicates and goes_on(t))

        take(seeds)
        while waiting:
            take(list(self.joined(waiting.pop(), facts)))
        return found

    def closure(self, triples: Iterable[v.Triple]) -> set[v.Triple]:
        """Of a few triples, in memory, with the generalised ones that RDF cannot hold."""
        facts = Overlay(NO_FACTS)
        return self.spread(triples, facts, facts.add, generalised=True)
