"""Defaults applied to individuals, and one reasoner that tests any set of them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from dl_bridge.defaults import OwlDefault
from dl_bridge.jvm import Java, factory, iri, java_set
from dl_bridge.protocol import Atom, DisjunctiveRule, Probe, ReasonerFactory
from rhodf.logic import minimal

_INTERNAL = "urn:x-rhodf:free:"
_NAMED = f"{_INTERNAL}named"


class DefaultInstance(NamedTuple):
    """A default, of an individual or of a pair. Without `object`, of all the subject's links."""

    default: OwlDefault
    subject: str
    object: str | None = None

    @property
    def individuals(self) -> tuple[str, ...]:
        return (self.subject,) if self.object is None else (self.subject, self.object)

    @property
    def order(self) -> tuple[str | int, ...]:
        return *self.individuals[:1], self.default.number, *self.individuals[1:]


InstanceSet: TypeAlias = frozenset[DefaultInstance]


class InstanceReasoner:
    """A default is loaded twice: for elements with a guard, and for all that are not named.

    A test then puts guards on individuals, and needs no new reasoner.
    """

    def __init__(
        self,
        new_reasoner: ReasonerFactory,
        strict: Collection[Java],
        individuals: Sequence[str],
        defaults: Sequence[OwlDefault],
        binding: Collection[OwlDefault],
    ) -> None:
        """Of the defaults, `binding` are those that bind unnamed elements."""
        self._individuals, self._defaults = individuals, defaults
        binding = [default for default in binding if not default.is_of_individuals]
        axioms = [*strict, *(_named(individuals) if binding else ())]
        rules: list[DisjunctiveRule] = []
        for default in defaults:
            if default.is_of_classes:
                axioms += _class_axioms(default, default in binding)
            else:
                rules += _property_rules(default, default in binding)
        self.reasoner = new_reasoner(axioms, (), rules)
        self._listed = {
            default: {str(each.getIRI()) for each in default.subject.getIndividualsInSignature()}
            for default in defaults
            if default.is_of_individuals and default.axiom.getAnonymousIndividuals().isEmpty()
        }
        self.all_but = lru_cache(8)(self._all_but)

    def _all_but(self, dropped: InstanceSet, in_full: bool = True) -> list[DefaultInstance]:
        """Pairs are spelt out only for a subject that has lost one, or there would be too many.

        A default about listed individuals says something of the others only once one of those is
        an exception: that they are not that one. Without `in_full`, this is left out.
        """
        split = {instance._replace(object=None) for instance in dropped}
        broken = {instance.default for instance in dropped} if in_full else set()
        general = [d for d in self._defaults if d not in self._listed or d in broken]
        whole = [DefaultInstance(d, name) for d in self._listed for name in sorted(self._listed[d])]
        whole += (
            DefaultInstance(default, name)
            for name in self._individuals
            for default in general
            if name not in self._listed.get(default, ())
        )
        return [
            instance
            for each in whole
            for instance in (self._pairs(each) if each in split else [each])
            if instance not in dropped
        ]

    def _pairs(self, instance: DefaultInstance) -> list[DefaultInstance]:
        if instance.object is not None or not instance.default.is_of_pairs:
            return [instance]
        return [instance._replace(object=name) for name in self._individuals]

    def admits(self, probe: Probe, instances: Iterable[DefaultInstance]) -> bool:
        return self.reasoner.admits(probe, facts=guards_of(instances))

    def excluding(
        self,
        probe: Probe,
        candidates: Sequence[DefaultInstance],
        given: Sequence[DefaultInstance] = (),
    ) -> frozenset[DefaultInstance]:
        """A minimal set of the candidates that, with the given ones, excludes the probe."""

        def excludes(instances: list[DefaultInstance]) -> bool:
            return not self.admits(probe, (*given, *instances))

        coarse = minimal(candidates, excludes)
        fine = [pair for instance in coarse for pair in self._pairs(instance)]
        return frozenset(coarse if fine == coarse else minimal(fine, excludes))


def guards_of(instances: Iterable[DefaultInstance]) -> frozenset[Atom]:
    return frozenset(Atom(_guard(each.default), each.individuals) for each in instances)


def _guard(default: OwlDefault) -> str:
    """Both a class of subjects and a property that holds of pairs."""
    return f"{_INTERNAL}keeps{default.number}"


def _class(name: str) -> Java:
    return factory().getOWLClass(iri(name))


def _named(individuals: Sequence[str]) -> Iterator[Java]:
    """A class for each, since HermiT is slow on one enumeration of many individuals."""
    make, own = factory(), [_class(f"{_NAMED}{number}") for number in range(len(individuals))]
    either = make.getOWLObjectUnionOf(java_set([make.getOWLNothing(), *own]))
    yield make.getOWLSubClassOfAxiom(_class(_NAMED), either)
    for name, class_ in zip(individuals, own, strict=True):
        individual = make.getOWLNamedIndividual(iri(name))
        yield make.getOWLSubClassOfAxiom(class_, make.getOWLObjectOneOf(individual))
        yield make.getOWLClassAssertionAxiom(class_, individual)
        yield make.getOWLClassAssertionAxiom(_class(_NAMED), individual)


def _class_axioms(default: OwlDefault, binds: bool) -> Iterator[Java]:
    yield default.guarded(_guard(default))
    if binds:
        or_named = factory().getOWLObjectUnionOf(default.object, _class(_NAMED))
        yield factory().getOWLSubClassOfAxiom(default.subject, or_named)


def _property_rules(default: OwlDefault, binds: bool) -> Iterator[DisjunctiveRule]:
    """OWL cannot say these. A data value has no name, so only a link's subject can be exempt."""
    low, high = _link(default.subject), _link(default.object)
    yield DisjunctiveRule((low, Atom(_guard(default), ("X",))), (high,))
    if default.is_of_pairs:
        yield DisjunctiveRule((low, Atom(_guard(default), ("X", "Y"))), (high,))
    if binds:
        for end in ("X", "Y") if default.is_of_pairs else ("X",):
            yield DisjunctiveRule((low,), (high, Atom(_NAMED, (end,))))


def _link(property_: Java) -> Atom:
    if property_.isAnonymous() and (simple := property_.getSimplified()).isAnonymous():
        return Atom(str(simple.getNamedProperty().getIRI()), ("Y", "X"))
    named = property_.getNamedProperty() if property_.isAnonymous() else property_
    return Atom(str(named.getIRI()), ("X", "Y"))
