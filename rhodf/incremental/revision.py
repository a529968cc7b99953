"""One edit, from the asserted triples that change to the inferred ones that do."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from rhodf.incremental import defeasible, impact
from rhodf.incremental.strict import BaseChange, StrictUpdate
from rhodf.logic.compiling import CompiledSchema
from rhodf.logic.defaults.instances import InstanceDefaults
from rhodf.logic.facts import Facts, Overlay, contains
from rhodf.logic.kinds import CLASS, KINDS, PROPERTY, NewTerm
from rhodf.logic.knowledge import Clashes, Knowledge
from rhodf.logic.schema.premises import WithBlankProperties, WithoutMarkedDefaults
from rhodf.rdf import vocabulary as v


class TooWideError(Exception):
    """The edit reaches so many triples that bulk work is faster."""


@dataclass(frozen=True)
class Delta:
    """The triples that an edit adds to a graph, and those that it removes."""

    added: set[v.Triple]
    removed: set[v.Triple]


class Revision:
    """Reads the triples as they were before the edit, and writes nothing."""

    def __init__(
        self,
        before: Knowledge,
        asserted: Delta,
        old: CompiledSchema,
        new: CompiledSchema,
        most_triples: int,
    ) -> None:
        if any(compiled.schema.rules.needs_unstored_triples for compiled in (old, new)):
            raise TooWideError
        self._before = before
        self._old, self._new = old, new
        self._allowance = most_triples
        self._asserted = Overlay(before.asserted, asserted.added, asserted.removed)
        self._closure = WithoutMarkedDefaults(before.strict, old.schema)
        self._affected: impact.Terms = {kind: frozenset() for kind in KINDS}
        base = BaseChange(set(filter(new.schema.is_premise, asserted.added)), set(asserted.removed))
        if new is not old:
            self._affected = impact.affected(old.typicality, new.typicality)
            self._add_schema_change(base)
        held, lost = StrictUpdate(self._closure, old, new, self._is_base, self._spend).run(base)

        gained = {triple for triple in held if not contains(before.strict, triple)}
        lost = {triple for triple in lost if not contains(self._asserted, triple)}
        self.strict = Delta(
            (gained - asserted.added) | (asserted.removed - lost),
            (lost - asserted.removed) | {t for t in asserted.added if contains(before.strict, t)},
        )
        closure = Overlay(before.strict, gained | asserted.added, lost)
        changed = gained | lost | base.added | base.removed | base.touched | asserted.added
        self._nodes = {s for s, p, _ in changed if p == v.TYPE}
        self._pairs = {
            (s, o) for s, p, o in changed if old.typicality.matters[p] or new.typicality.matters[p]
        }
        # A class that a pair only gives its ends is affected through the pair's property.
        for x, y in self._pairs if new is not old else ():
            self._nodes.update(filter(v.is_resource, (x, y)))
        self._defaults_before = InstanceDefaults(old.pairs, before.strict, before.busy_nodes)
        self._defaults_after = defeasible.RevisedDefaults(self._defaults_before, new.pairs, closure)
        self.defeasible = self._revise_conclusions(closure)

    def _is_base(self, triple: v.Triple) -> bool:
        schema = self._new.schema
        if contains(self._asserted, triple) and schema.is_premise(triple):
            return True
        return triple[2] in schema.derived(triple[1], triple[0])

    def _add_schema_change(self, base: BaseChange) -> None:
        old, new = self._old.schema, self._new.schema
        for kind in KINDS:
            terms = self._affected[kind]
            if new.options.all_disjointness:  # a new pair shows on both its sides
                terms = terms.union(old.subjects(kind), new.subjects(kind))
            for term in filter(v.is_resource, terms):
                for predicate in (kind.below, kind.disjoint):
                    was, now = (s.derived(predicate, term) for s in (old, new))
                    base.added.update((term, predicate, o) for o in now - was)
                    base.removed.update((term, predicate, o) for o in was - now)
        for triple in {*old.annotations.marked.values()} ^ {*new.annotations.marked.values()}:
            (base.added if self._is_base(triple) else base.removed).add(triple)
        self._spend(len(base.added) + len(base.removed))
        base.touched.update(islice(self._uses_of_affected_terms(), self._allowance + 1))
        self._spend(len(base.touched))

    def _uses_of_affected_terms(self) -> Iterator[v.Triple]:
        for class_ in self._affected[CLASS]:
            yield from self._closure.match(None, v.TYPE, class_)
        for property_ in self._affected[PROPERTY]:
            yield from self._closure.match(None, property_, None)
        facts = WithBlankProperties(self._closure, self._old.schema)
        for premise in impact.changed_premises(self._old.schema, self._new.schema):
            yield from facts.match(*premise)

    def _spend(self, triples: int) -> None:
        self._allowance -= triples
        if self._allowance < 0:
            raise TooWideError

    def _revise_conclusions(self, closure: Facts) -> Delta:
        old, new = self._old.typicality, self._new.typicality
        if not (old.schema.defaults or new.schema.defaults):
            return Delta(set(), set())
        nodes, pairs = defeasible.spread(
            self._defaults_before, self._defaults_after, self._nodes, self._pairs
        )
        wanted = defeasible.conclusions(self._defaults_after, nodes, pairs)
        patterns: list[v.Pattern] = [(node, v.TYPE, None) for node in nodes]
        for kind, terms in self._affected.items():
            patterns += [(term, kind.typically, None) for term in terms]
            for term, above in new.typical_inclusions(kind, filter(v.is_resource, terms)).items():
                inclusions = ((term, kind.typically, other) for other in above)
                wanted.update(t for t in inclusions if not contains(closure, t))
        concluded = self._before.defeasible
        stored = {triple for pattern in patterns for triple in concluded.match(*pattern)}
        for x, y in pairs:
            stored.update(
                t for t in concluded.match(x, None, y) if t[1] not in v.LOGICAL_PREDICATES
            )
        return Delta(wanted - stored, stored - wanted)

    def clashes(self) -> tuple[Clashes, Clashes]:
        """Those that the edit brings, and those that it ends."""
        before, after = (self._clashes_in(s) for s in (self._defaults_before, self._defaults_after))
        return after.less(before), before.less(after)

    def _clashes_in(self, state: InstanceDefaults) -> Clashes:
        schema = state.property_defaults.typicality.schema
        if not any(schema.disjointness[kind].mentioned for kind in KINDS):
            return Clashes()
        admits = schema.strict.admits
        return Clashes(
            {x for x in self._nodes if not admits(NewTerm(CLASS, state.types(x)))},
            {pair for pair in self._pairs if not admits(NewTerm(PROPERTY, state.properties(pair)))},
        )

    def regrouped_busy_nodes(self) -> Callable[[], None]:
        """What brings the remembered pairs of busy nodes up to date, once the edit is made."""
        busy = self._before.busy_nodes
        return busy.clear if self._new is not self._old else self._defaults_after.regrouping(busy)
