"""The OWL API's axioms as statements of ALCO."""

from collections import Counter
from collections.abc import Collection
from itertools import combinations

from dl_bridge.circumscription.concepts import (
    AlcoStatement,
    And,
    ClassName,
    Concept,
    Holds,
    Only,
    Or,
    PropertyAssertion,
    Some,
    inclusion,
    negated,
)
from dl_bridge.defaults import CAN_BE_DEFAULTS, inclusions_in
from dl_bridge.jvm import Java, is_a

_AS_INCLUSIONS = (
    "OWLObjectPropertyDomainAxiom",
    "OWLObjectPropertyRangeAxiom",
    "OWLNegativeObjectPropertyAssertionAxiom",
)


class OutsideAlcoError(Exception):
    """Its text names the construct."""


def concept_of(class_: Java) -> Concept:
    if not class_.isAnonymous():
        if class_.isBuiltIn():
            return And(()) if class_.isOWLThing() else Or(())
        return ClassName(str(class_.getIRI()))
    if is_a(class_, "OWLObjectComplementOf"):
        return negated(concept_of(class_.getOperand()))
    if is_a(class_, "OWLNaryBooleanClassExpression"):
        junction = And if is_a(class_, "OWLObjectIntersectionOf") else Or
        return junction(tuple(map(concept_of, class_.getOperandsAsList())))
    if is_a(class_, "OWLObjectOneOf"):
        return Or(tuple(ClassName(_name(each), True) for each in sorted(class_.getIndividuals())))
    if is_a(class_, "OWLObjectHasValue"):
        return concept_of(class_.asSomeValuesFrom())
    if is_a(class_, "OWLObjectSomeValuesFrom", "OWLObjectAllValuesFrom"):
        quantifier = Some if is_a(class_, "OWLObjectSomeValuesFrom") else Only
        return quantifier(_role(class_.getProperty()), concept_of(class_.getFiller()))
    if is_a(class_, "OWLObjectCardinalityRestriction"):
        return _without_counting(class_)
    raise OutsideAlcoError(str(class_.getClassExpressionType().getName()))


def _without_counting(class_: Java) -> Concept:
    some = Some(_role(class_.getProperty()), concept_of(class_.getFiller()))
    match is_a(class_, "OWLObjectMinCardinality"), int(class_.getCardinality()):
        case True, 0:
            return And(())
        case True, 1:
            return some
        case False, 0:
            return negated(some)
    raise OutsideAlcoError("counting")


def _role(property_: Java) -> str:
    if property_.isAnonymous() or property_.isBuiltIn():
        raise OutsideAlcoError("an inverse, top or bottom property")
    return str(property_.getIRI())


def _name(individual: Java) -> str:
    if individual.isAnonymous():
        raise OutsideAlcoError("an anonymous individual that does not hang from one named one")
    return str(individual.getIRI())


class AlcoTranslator:
    """An anonymous individual in a tree below a named one is an existential restriction."""

    def __init__(self, facts: Collection[Java]) -> None:
        links = [a.getSimplified() for a in facts if is_a(a, "OWLObjectPropertyAssertionAxiom")]
        parents = Counter(link.getObject() for link in links)
        below = [k for k in links if k.getObject().isAnonymous() and parents[k.getObject()] == 1]
        self._in_trees: set[Java] = set()
        while (
            found := {
                link.getObject()
                for link in below
                if link.getSubject().isNamed() or link.getSubject() in self._in_trees
            }
            - self._in_trees
        ):
            self._in_trees |= found

    def statements(self, axiom: Java) -> list[AlcoStatement]:
        if is_a(axiom, *CAN_BE_DEFAULTS):
            return [inclusion(*map(concept_of, pair)) for pair in inclusions_in(axiom)]
        if is_a(axiom, *_AS_INCLUSIONS):
            return self.statements(axiom.asOWLSubClassOfAxiom())
        if is_a(axiom, "OWLDisjointUnionAxiom"):
            halves = axiom.getOWLEquivalentClassesAxiom(), axiom.getOWLDisjointClassesAxiom()
            return [statement for half in halves for statement in self.statements(half)]
        if is_a(axiom, "OWLClassAssertionAxiom"):
            return [self._holds(axiom.getIndividual(), concept_of(axiom.getClassExpression()))]
        if is_a(axiom, "OWLObjectPropertyAssertionAxiom"):
            return [self._link(axiom.getSimplified())]
        if is_a(axiom, "OWLNaryIndividualAxiom"):
            names = sorted(map(_name, axiom.getIndividuals()))
            same = combinations(names, 2) if is_a(axiom, "OWLSameIndividualAxiom") else ()
            return [Holds(one, ClassName(other, True)) for one, other in same]
        raise OutsideAlcoError(str(axiom.getAxiomType().getName()))

    def _holds(self, individual: Java, concept: Concept) -> Holds:
        if individual in self._in_trees:
            return inclusion(ClassName(str(individual)), concept)
        return Holds(_name(individual), concept)

    def _link(self, axiom: Java) -> AlcoStatement:
        subject, role, object_ = axiom.getSubject(), _role(axiom.getProperty()), axiom.getObject()
        if object_ in self._in_trees:
            return self._holds(subject, Some(role, ClassName(str(object_))))
        if subject in self._in_trees:
            return self._holds(subject, Some(role, ClassName(_name(object_), True)))
        return PropertyAssertion(_name(subject), role, _name(object_))
