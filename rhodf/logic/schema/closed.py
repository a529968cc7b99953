"""The compiled schema: hierarchies, domains, ranges, disjointness and defaults."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from sys import intern

from rhodf.errors import refusal
from rhodf.logic.hierarchy import Hierarchy
from rhodf.logic.kinds import (
    CLASS,
    ENDS,
    KIND_OF_DISJOINTNESS,
    KIND_OF_INCLUSION,
    KINDS,
    PROPERTY,
    Default,
    Kind,
    NewTerm,
    as_default,
    directly_below,
)
from rhodf.logic.memo import Memo
from rhodf.logic.options import Options
from rhodf.logic.rules.compiled import CompiledRules
from rhodf.logic.rules.tables import Relation as Relation
from rhodf.logic.schema.disjointness import DisjointGroup, Disjointness
from rhodf.rdf import vocabulary as v


@dataclass(frozen=True)
class Annotations:
    """What is said in several triples at once, and so is read from asserted triples alone."""

    marked: Mapping[Default, v.Triple] = field(default_factory=dict)
    """Defaults written as an annotated triple, which the rules must not use as strict."""
    priorities: Mapping[Default, int] = field(default_factory=dict)
    groups: tuple[DisjointGroup, ...] = ()
    axioms: tuple[v.Triple, ...] = ()
    """What fits the rules' schema premises beyond ρdf's own predicates."""
    nodes: frozenset[str] = frozenset()
    """The subjects whose triples were read to find all this."""


class Schema:
    """The stated schema triples, with what follows from them strictly."""

    def __init__(
        self,
        triples: Iterable[v.Triple],
        annotations: Annotations,
        options: Options,
        earlier: "Schema | None" = None,
    ) -> None:
        self.annotations = annotations
        self.options = options
        self.earlier = earlier
        """The smaller schema from which data, or an infinite rank, gave the rest of this one."""
        self.stated: dict[str, dict[str, list[str]]] = {p: {} for p in v.SCHEMA_PREDICATES}
        for subject, predicate, object_ in triples:
            # Interned terms compare by address, which speeds up every set operation below.
            self.stated[predicate].setdefault(intern(subject), []).append(intern(object_))
        self.disjointness = {kind: self._disjointness(kind) for kind in KINDS}
        self.defaults = frozenset(annotations.marked).union(
            Default(subject, kind.typically, object_)
            for kind in KINDS
            for subject, object_ in self.pairs(kind.typically)
        )
        self.defaults_of: dict[Kind, dict[str, list[Default]]] = {kind: {} for kind in KINDS}
        for default in sorted(self.defaults):
            self.defaults_of[default.kind].setdefault(default.subject, []).append(default)
        self.strict = SchemaWithDefaults(self, None)
        self._relations: dict[str, Relation] = {}

    def states(self, triple: v.Triple) -> bool:
        return triple[2] in self.stated.get(triple[1], {}).get(triple[0], ())

    def pairs(self, predicate: str) -> Iterator[tuple[str, str]]:
        return ((s, o) for s, objects in self.stated[predicate].items() for o in objects)

    def _disjointness(self, kind: Kind) -> Disjointness:
        predicates = [p for p, its_kind in KIND_OF_DISJOINTNESS.items() if its_kind is kind]
        return Disjointness(
            (pair for predicate in predicates for pair in self.pairs(predicate)),
            (group for group in self.annotations.groups if group.kind is kind),
        )

    def refuse_meaningless_defaults(self) -> None:
        for default in sorted(self.defaults):
            if reason := self._objection(default):
                raise refusal(reason, self.annotations.marked.get(default, default))

    def _objection(self, default: Default) -> str | None:
        for end in (default.subject, default.object):
            if not v.is_resource(end):
                return f"a default needs a {default.kind.name} at each end, not a value"
            if end in v.LOGICAL_PREDICATES:
                return "a default cannot be about the reasoning vocabulary itself"
        if default.kind is PROPERTY and self.feeds(default.object, v.LOGICAL_PREDICATES):
            return "its object is a sub-property of the reasoning vocabulary"
        return None

    def is_premise(self, triple: v.Triple) -> bool:
        """Whether the rules may use a stored triple: not if only a marked default put it there."""
        default = as_default(triple)
        if default is None or self.annotations.marked.get(default) != triple:
            return True
        return triple[2] in self.strict.hierarchy[default.kind].properly_above(triple[0])

    def feeds(self, property_: str, predicates: frozenset[str]) -> bool:
        """Whether the property lift turns a triple of this property into one of the predicates."""
        return not predicates.isdisjoint(self.strict.hierarchy[PROPERTY][property_] - {property_})

    @cached_property
    def rules(self) -> CompiledRules:
        axioms: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for subject, predicate, object_ in self.annotations.axioms:
            axioms[predicate].setdefault(subject, []).append(object_)

        def closed(predicate: str) -> Relation:
            return self.relation(predicate) if predicate in self.stated else axioms[predicate]

        return CompiledRules(self.options.rules, self.stated, closed)

    @cached_property
    def feeding(self) -> frozenset[str]:
        """The properties from whose triples the rules can conclude schema."""
        return self.rules.sources(v.SCHEMA_PREDICATES)

    def stored_predicates(self, properties: Collection[str]) -> frozenset[str]:
        """The predicates under which these properties are stored: a blank one has none itself."""
        unnamed = {name for name in properties if not v.is_iri(name)}
        return frozenset(filter(v.is_iri, self.downward[PROPERTY].above(unnamed).union(properties)))

    def relation(self, predicate: str) -> Relation:
        """The stated objects by subject and, of a hierarchy, those that transitivity adds."""
        kind = KIND_OF_INCLUSION.get(predicate)
        if kind is None or predicate != kind.below:
            return self.stated[predicate]
        if predicate not in self._relations:
            above = self.strict.hierarchy[kind].properly_above
            self._relations[predicate] = {term: above(term) for term in self.stated[predicate]}
        return self._relations[predicate]

    def subjects(self, kind: Kind) -> set[str]:
        """The terms that something is said of: only these can be empty or have a default."""
        described = (kind.below, *ENDS) if kind is PROPERTY else (kind.below,)
        return set(self.disjointness[kind].mentioned).union(
            self.defaults_of[kind], *(self.stated[predicate] for predicate in described)
        )

    @cached_property
    def terms(self) -> dict[Kind, set[str]]:
        """Every class and every property that the schema names."""
        named = {kind: self.subjects(kind) for kind in KINDS}
        for predicate, kind in (*((k.below, k) for k in KINDS), *((end, CLASS) for end in ENDS)):
            named[kind].update(*self.stated[predicate].values())
        for default in self.defaults:
            named[default.kind].add(default.object)
        return named

    def empty(self, kind: Kind) -> list[str]:
        return self._empty[kind]

    @cached_property
    def _empty(self) -> dict[Kind, list[str]]:
        if not any(self.disjointness[kind].mentioned for kind in KINDS):
            return {kind: [] for kind in KINDS}
        return {
            kind: sorted(
                t for t in self.subjects(kind) if not self.strict.admits(directly_below(kind, t))
            )
            for kind in KINDS
        }

    def derived(self, predicate: str, term: str) -> frozenset[str]:
        """The objects of a term's schema triples to store. Exhaustion is never among them."""
        for kind in KINDS:
            if predicate == kind.below:
                return self.strict.hierarchy[kind].properly_above(term)
            if predicate == kind.disjoint and self.options.all_disjointness:
                return self._disjoint_from(kind, term)
            if predicate == kind.disjoint and not self.strict.admits(directly_below(kind, term)):
                return frozenset((term,))
        return frozenset()

    def consequences(
        self, predicates: Collection[str] = v.SCHEMA_PREDICATES
    ) -> dict[str, Relation]:
        """All of those, by predicate."""
        found = {k.below: self.relation(k.below) for k in KINDS if k.below in predicates}
        for kind in (kind for kind in KINDS if kind.disjoint in predicates):
            terms = self.subjects(kind) if self.options.all_disjointness else self.empty(kind)
            found[kind.disjoint] = {t: self.derived(kind.disjoint, t) for t in terms}
        return found

    def _disjoint_from(self, kind: Kind, term: str) -> frozenset[str]:
        above = self.strict.hierarchy[kind][term]
        rivals = self.disjointness[kind].rivals(above)
        for end in ENDS if kind is PROPERTY else ():
            for class_ in self.end_classes(end, above):
                for rival in self._disjoint_from(CLASS, class_):
                    rivals.update(self.inverse[end].get(rival, ()))
        return self.downward[kind].above(rivals)

    def end_classes(self, end: str, properties: Iterable[str]) -> frozenset[str]:
        """The domains, or the ranges, stated of these very properties."""
        stated = self.stated[end]
        return frozenset().union(*(stated[p] for p in properties if p in stated))

    @cached_property
    def inverse(self) -> dict[str, dict[str, list[str]]]:
        """The stated subjects of each predicate of the hierarchies and ends, by object."""
        inverse: dict[str, dict[str, list[str]]] = {}
        for predicate in (*ENDS, CLASS.below, PROPERTY.below):
            inverse[predicate] = {}
            for subject, object_ in self.pairs(predicate):
                inverse[predicate].setdefault(object_, []).append(subject)
        return inverse

    @cached_property
    def downward(self) -> dict[Kind, Hierarchy[str]]:
        return {kind: Hierarchy(partial(_children, self.inverse[kind.below])) for kind in KINDS}


def _children(inverse: Relation, term: str) -> Collection[str]:
    return inverse.get(term, ())


class SchemaWithDefaults:
    """The strict schema together with the defaults that `keeps` picks, read as strict."""

    def __init__(self, schema: Schema, keeps: Callable[[Default], bool] | None) -> None:
        self._schema = schema
        self._keeps = keeps
        self.hierarchy = {kind: Hierarchy(self._parents(kind)) for kind in KINDS}
        self.contested = {
            kind: Hierarchy(self._parents(kind), only=schema.disjointness[kind].mentioned)
            for kind in KINDS
        }
        """The hierarchies cut down to the terms that a disjointness mentions."""
        self.added = {kind: Memo(partial(self._added, kind)) for kind in KINDS}
        """What the defaults put above a term, beyond what is strictly there."""

    def _added(self, kind: Kind, term: str) -> frozenset[str]:
        return self.hierarchy[kind][term] - self._schema.strict.hierarchy[kind][term]

    def _parents(self, kind: Kind) -> Callable[[str], Collection[str]]:
        strict = self._schema.stated[kind.below]
        defaults = self._schema.defaults_of[kind] if self._keeps else {}

        def parents(term: str) -> Collection[str]:
            if term not in defaults:
                return strict.get(term, ())
            kept = filter(self._keeps, defaults[term])
            return [*strict.get(term, ()), *(default.object for default in kept)]

        return parents

    def reach(self, new_term: NewTerm) -> frozenset[str]:
        return self.hierarchy[new_term.kind].above(new_term.terms)

    def admits(self, new_term: NewTerm) -> bool:
        """Whether the new term is not empty: by inheritance, or for a property by crossing."""
        kind, terms = new_term
        parts = list(map(self.contested[kind].__getitem__, terms))
        if self._schema.disjointness[kind].has_conflict(parts):
            return False
        if kind is CLASS:
            return True
        properties = self.reach(new_term)
        return all(
            self.admits(NewTerm(CLASS, self._schema.end_classes(end, properties))) for end in ENDS
        )
