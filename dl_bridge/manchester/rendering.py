"""Expressions and axioms as text. Every nested expression is in brackets."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from dl_bridge.jvm import Java, is_a
from dl_bridge.manchester.grammar import (
    BINARY_AXIOMS,
    CHARACTERISTICS,
    NARY_AXIOMS,
    RESTRICTIONS,
    EntitySort,
)
from dl_bridge.manchester.rules import rule_as_text
from rhodf.rdf import XSD

_RESTRICTIONS = {
    f"{sort}{name}": keyword
    for keyword, name in RESTRICTIONS.items()
    for sort in ("Object", "Data")
}
_CHARACTERISTICS = {f"OWL{axiom}Axiom": keyword for keyword, axiom in CHARACTERISTICS.items()}
_CHARACTERISTICS["OWLFunctionalDataPropertyAxiom"] = "Functional"
_NEGATIVE = "OWLNegativeObjectPropertyAssertionAxiom", "OWLNegativeDataPropertyAssertionAxiom"
BARE_FORMS = {
    f"{XSD}integer": (r"[+-]?[0-9]+", ""),
    f"{XSD}decimal": (r"[+-]?[0-9]+\.[0-9]+", ""),
    f"{XSD}float": (r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?", "f"),
}


class FrameEntry(NamedTuple):
    """An axiom as an item of a section or, with no subject, as a statement outside the frames."""

    subject: Java | None
    keyword: str
    item: str


class Renderer:
    """Gives the OWL API's objects in Manchester syntax."""

    bare_forms = BARE_FORMS | {f"{XSD}boolean": ("true|false", "")}
    """For a datatype, the values that need no quotes, and what then follows them."""

    def __init__(self, name: Callable[[str], str]) -> None:
        """`name` gives the text for an IRI."""
        self._name = name

    def text(self, thing: Java) -> str:
        """Of anything but an axiom."""
        if is_a(thing, "OWLEntity"):
            return self._name(str(thing.getIRI()))
        if is_a(thing, "OWLClassExpression"):
            return self._description(thing)
        if is_a(thing, "OWLLiteral"):
            return self._literal(thing)
        if is_a(thing, "OWLDataRange"):
            return self._data_range(thing)
        if is_a(thing, "OWLObjectInverseOf"):
            simplest = thing.getSimplified()
            named = self.text(simplest.getNamedProperty())
            return f"inverse {named}" if simplest.isAnonymous() else named
        return self._name(str(thing)) if is_a(thing, "IRI") else self.anonymous(thing)

    def anonymous(self, individual: Java) -> str:
        return str(individual)

    def _operand(self, thing: Java) -> str:
        is_compound = is_a(thing, "OWLAnonymousClassExpression", "OWLNaryDataRange")
        return f"({self.text(thing)})" if is_compound else self.text(thing)

    def _listed(self, things: Iterable[Java], separator: str = ", ") -> str:
        return separator.join(map(self.text, sorted(things)))

    def _junction(self, junction: Java) -> str:
        is_union = is_a(junction, "OWLObjectUnionOf", "OWLDataUnionOf")
        operands = sorted(junction.getOperands())
        if not operands:  # only RDF can say that
            return f"({'or' if is_union else 'and'} of nothing)"
        if len(operands) == 1:
            return self.text(operands[0])
        return (" or " if is_union else " and ").join(map(self._operand, operands))

    def _description(self, class_: Java) -> str:
        if is_a(class_, "OWLNaryBooleanClassExpression"):
            return self._junction(class_)
        if is_a(class_, "OWLObjectComplementOf"):
            return f"not ({self.text(class_.getOperand())})"
        if is_a(class_, "OWLObjectOneOf"):
            return f"{{{self._listed(class_.getIndividuals())}}}"
        keyword = _RESTRICTIONS[str(class_.getClassExpressionType().getName())]
        words = [self.text(class_.getProperty()), keyword]
        if is_a(class_, "OWLCardinalityRestriction"):
            words.append(str(class_.getCardinality()))
        if keyword != "Self":
            words.append(
                self._operand(class_.getValue() if keyword == "value" else class_.getFiller())
            )
        return " ".join(words)

    def _data_range(self, range_: Java) -> str:
        if is_a(range_, "OWLNaryDataRange"):
            return self._junction(range_)
        if is_a(range_, "OWLDataOneOf"):
            return f"{{{self._listed(range_.getValues())}}}"
        if is_a(range_, "OWLDataComplementOf"):
            inside = range_.getDataRange()
            is_twice = is_a(inside, "OWLDataComplementOf")
            return f"not ({self.text(inside)})" if is_twice else f"not {self._operand(inside)}"
        facets = (
            f"{facet.getFacet().getSymbolicForm()} {self.text(facet.getFacetValue())}"
            for facet in sorted(range_.getFacetRestrictions())
        )
        return f"{self.text(range_.getDatatype())}[{', '.join(facets)}]"

    def _literal(self, literal: Java) -> str:
        value = str(literal.getLiteral())
        quoted = '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        if literal.isRDFPlainLiteral():
            return f"{quoted}@{literal.getLang()}" if literal.hasLang() else quoted
        bare = self.bare_forms.get(str(literal.getDatatype().getIRI()))
        if bare:
            pattern, suffix = bare
            if re.fullmatch(pattern, value):
                return value + suffix
        return f"{quoted}^^{self.text(literal.getDatatype())}"

    def entry(self, axiom: Java) -> FrameEntry:
        """Of any axiom but a declaration, without its annotations."""
        for binary in BINARY_AXIOMS:
            if is_a(axiom, f"OWL{binary.axiom}Axiom"):
                subject, item = (getattr(axiom, getter)() for getter in binary.getters)
                return FrameEntry(subject, binary.keyword, self.text(item))
        for nary in NARY_AXIOMS:
            if is_a(axiom, f"OWL{nary.axiom}Axiom"):
                members = sorted(getattr(axiom, nary.getter)())
                if len(members) in (1, 2):  # one, if the same was given twice
                    return FrameEntry(members[0], nary.section, self.text(members[-1]))
                return FrameEntry(None, nary.keyword, self._listed(members))
        if is_a(axiom, "OWLClassAssertionAxiom"):
            return FrameEntry(axiom.getIndividual(), "Types", self.text(axiom.getClassExpression()))
        if is_a(axiom, "OWLPropertyAssertionAxiom"):
            return self._fact(axiom)
        if is_a(axiom, "OWLAnnotationAssertionAxiom"):
            return FrameEntry(axiom.getSubject(), "Annotations", self.annotation(axiom))
        if is_a(axiom, "OWLDisjointUnionAxiom"):
            classes = self._listed(axiom.getClassExpressions())
            return FrameEntry(axiom.getOWLClass(), "DisjointUnionOf", classes)
        if is_a(axiom, "OWLHasKeyAxiom"):
            properties = self._listed(axiom.getPropertyExpressions(), " ")
            return FrameEntry(axiom.getClassExpression(), "HasKey", properties)
        if is_a(axiom, "OWLSubPropertyChainOfAxiom"):
            chain = " o ".join(map(self.text, axiom.getPropertyChain()))
            return FrameEntry(axiom.getSuperProperty(), "SubPropertyChain", chain)
        if is_a(axiom, "SWRLRule"):
            return FrameEntry(None, "Rule", rule_as_text(axiom, self.text, self._operand))
        [keyword] = (keyword for name, keyword in _CHARACTERISTICS.items() if is_a(axiom, name))
        return FrameEntry(axiom.getProperty(), "Characteristics", keyword)

    def _fact(self, axiom: Java) -> FrameEntry:
        subject, property_, value = axiom.getSubject(), axiom.getProperty(), axiom.getObject()
        if property_.isAnonymous():  # a fact has no `inverse`
            if property_.getSimplified().isAnonymous():
                subject, value = value, subject
            property_ = property_.getNamedProperty()
        negation = "not " if is_a(axiom, *_NEGATIVE) else ""
        return FrameEntry(subject, "Facts", f"{negation}{self.text(property_)} {self.text(value)}")

    def annotation(self, note: Java) -> str:
        return f"{self.text(note.getProperty())} {self.text(note.getValue())}"

    def sentence(self, axiom: Java) -> str:
        """An axiom on its own, in the form of a question where there is one."""
        if is_a(axiom, "OWLDeclarationAxiom"):
            return f"{sort_of(axiom.getEntity()).frame} {self.text(axiom.getEntity())}"
        about, keyword, item = self.entry(axiom)
        if about is None:
            return item if keyword == "Rule" else f"{keyword}: {item}"
        subject = self.text(about)
        if is_a(axiom, *_NEGATIVE):
            return f"not ({subject} {item.removeprefix('not ')})"
        forms = {
            "Types": f"{subject} Type {item}",
            "Facts": f"{subject} {item}",
            "Annotations": f"{subject} {item}",
            "Characteristics": f"{item}: {subject}",
            "SubPropertyChain": f"{item} SubPropertyOf {subject}",
        }
        return forms.get(keyword, f"{subject} {keyword} {item}")


def sort_of(entity: Java) -> EntitySort:
    return EntitySort(str(entity.getEntityType().getName()))
