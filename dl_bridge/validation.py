"""Refusing what HermiT cannot decide, with the axiom shown, before it is ever asked."""

from functools import cached_property

from dl_bridge.jvm import Java, factory, hermit_supports, iri, is_a, java_set, ontology_of, owl
from dl_bridge.ontology import Ontology
from rhodf.errors import InputError
from rhodf.rdf import XSD

_BREACHES = {
    "UseOfNonSimple": "it needs a simple property, and this one is transitive or ends a chain",
    "UseOfPropertyInChainCausesCycle": "its property chain is circular",
    "UseOfTopDataProperty": "it uses owl:topDataProperty as a sub-property",
    "CycleInDatatypeDefinition": "its datatype is defined by itself",
}
_RISKY = (
    "TRANSITIVE_OBJECT_PROPERTY",
    "SUB_PROPERTY_CHAIN_OF",
    "DATATYPE_DEFINITION",
    "SUB_DATA_PROPERTY",
)
_UNREADABLE = "http://org.semanticweb.owlapi/error#"
_COUNTING = ("OWLObjectCardinalityRestriction", "OWLObjectHasSelf")
_NOT_FREE = "only inclusions of classes can be defaults, except with --semantics free-defaults"
_FLOATS_CONFUSED = "HermiT confuses xsd:float with xsd:double, so only one of them can be used"


def _datatypes_in(thing: Java) -> set[str]:
    return {str(datatype.getIRI()) for datatype in thing.getDatatypesInSignature()}


class Validator:
    def __init__(self, ontology: Ontology) -> None:
        self._ontology = ontology
        self._whole = ontology.all_as_strict
        self._render = ontology.names.render

    def check_readable(self) -> None:
        for name, class_ in self._ontology.classes.items():
            if name.startswith(_UNREADABLE):
                raise self._refusal(class_, "the OWL API could not read a class expression in it")

    def check_property_defaults(self, is_allowed: bool) -> None:
        for default in self._ontology.property_defaults:
            objection = self.objection(default.subject, default.object) if is_allowed else _NOT_FREE
            if objection:
                raise InputError(
                    f"refused the default `{self._render(default.axiom)}`: {objection}"
                )

    def objection(self, low: Java, high: Java) -> str | None:
        """Why this inclusion cannot be a free default."""
        if is_a(low, "OWLClassExpression"):
            return None
        if any(not end.isAnonymous() and end.isBuiltIn() for end in (low, high)):
            return "it has a top or bottom property"
        if is_a(low, "OWLObjectPropertyExpression") and self._properties.isNonSimple(low):
            shown = self._render(self._composing(low))
            return f"it needs a simple property on its left, and `{shown}` is in the way"
        return None

    def _composing(self, property_: Java) -> Java:
        """An axiom by which the property is not simple."""
        above = self._properties.getHierarchyReflexiveTransitiveClosure()
        for axiom in self._ontology.terminology:
            if is_a(axiom, "OWLTransitiveObjectPropertyAxiom", "OWLSubPropertyChainOfAxiom"):
                is_chain = is_a(axiom, "OWLSubPropertyChainOfAxiom")
                made = axiom.getSuperProperty() if is_chain else axiom.getProperty()
                reached = (made, *(above.get(made) or ()))
                if property_.getNamedProperty() in (each.getNamedProperty() for each in reached):
                    return axiom
        return property_

    def check_axioms(self) -> None:
        for property_ in self._whole.getObjectPropertiesInSignature():
            if self._whole.containsDataPropertyInSignature(property_.getIRI()):
                reason = "a property cannot be both an object and a data property"
                raise self._refusal(property_, f"not OWL 2 DL: {reason}")
        for datatype in self._whole.getDatatypesInSignature():
            if not self._is_supported(datatype):
                raise self._refusal(datatype, self._unsupported(datatype))
        if self._mixes_floats(self._whole):
            float_ = factory().getOWLDatatype(iri(f"{XSD}float"))
            raise self._refusal(float_, _FLOATS_CONFUSED)
        # Only property and datatype axioms can breach the restrictions that the profile adds.
        if any(self._whole.getAxiomCount(getattr(owl("model.AxiomType"), name)) for name in _RISKY):
            for violation in (
                owl("profiles.OWL2DLProfile")().checkOntology(self._whole).getViolations()
            ):
                sort = str(violation.getClass().getSimpleName())
                for start, reason in _BREACHES.items():
                    if sort.startswith(start):
                        shown = self._render(violation.getAxiom())
                        raise InputError(f"refused `{shown}`: not OWL 2 DL: {reason}")

    def check_expression(self, class_: Java) -> None:
        for datatype in class_.getDatatypesInSignature():
            if not self._is_supported(datatype):
                raise InputError(f"refused `{self._render(class_)}`: {self._unsupported(datatype)}")
        if self._mixes_floats(class_):
            raise InputError(f"refused `{self._render(class_)}`: {_FLOATS_CONFUSED}")
        for part in class_.getNestedClassExpressions():
            if is_a(part, *_COUNTING) and self._properties.isNonSimple(part.getProperty()):
                reason = _BREACHES["UseOfNonSimple"]
                raise InputError(f"refused `{self._render(part)}`: not OWL 2 DL: {reason}")

    @cached_property
    def _datatypes(self) -> set[str]:
        return _datatypes_in(self._whole)

    def _mixes_floats(self, addition: Java) -> bool:
        return {f"{XSD}float", f"{XSD}double"} <= self._datatypes | _datatypes_in(addition)

    @cached_property
    def _properties(self) -> Java:
        return owl("util.OWLObjectPropertyManager")(
            self._whole.getOWLOntologyManager(), self._whole
        )

    def _is_supported(self, datatype: Java) -> bool:
        is_defined = not self._whole.getDatatypeDefinitions(datatype).isEmpty()
        return is_defined or hermit_supports(datatype)

    def _unsupported(self, datatype: Java) -> str:
        return f"HermiT does not support the datatype {self._render(datatype)}"

    def _refusal(self, entity: Java, reason: str) -> InputError:
        axiom = min(self._whole.getReferencingAxioms(entity), key=str, default=entity)
        return InputError(f"refused `{self._render(axiom)}`: {reason}")

    def beyond_shiq(self) -> str | None:
        """The notice for defaults in a logic where the ranking is not known to be complete."""
        if not self._ontology.defaults:
            return None
        axioms = [
            *self._ontology.terminology,
            *(default.axiom for default in self._ontology.defaults),
        ]
        checker = owl("util.DLExpressivityChecker")(java_set([ontology_of(axioms)]))
        logic = str(checker.getDescriptionLogicName())
        if not {"O", "R"} & set(logic):
            return None
        return f"the ontology is in {logic}; rational closure is proved correct only up to SHIQ"
