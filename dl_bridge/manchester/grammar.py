"""The keywords, and what each stands for in the OWL API. Reading and writing share them."""

from enum import StrEnum
from typing import NamedTuple


class EntitySort(StrEnum):
    """The sorts of entity, as the OWL API names them."""

    ANNOTATION_PROPERTY = "AnnotationProperty"
    DATATYPE = "Datatype"
    OBJECT_PROPERTY = "ObjectProperty"
    DATA_PROPERTY = "DataProperty"
    CLASS = "Class"
    INDIVIDUAL = "NamedIndividual"

    @property
    def frame(self) -> str:
        return f"{self.removeprefix('Named')}:"


RESTRICTIONS = {
    "some": "SomeValuesFrom",
    "only": "AllValuesFrom",
    "value": "HasValue",
    "Self": "HasSelf",
    "min": "MinCardinality",
    "max": "MaxCardinality",
    "exactly": "ExactCardinality",
}
BARE_DATATYPES = ("integer", "decimal", "float", "string")
CHARACTERISTICS = {
    "Functional": "FunctionalObjectProperty",
    "InverseFunctional": "InverseFunctionalObjectProperty",
    "Reflexive": "ReflexiveObjectProperty",
    "Irreflexive": "IrreflexiveObjectProperty",
    "Symmetric": "SymmetricObjectProperty",
    "Asymmetric": "AsymmetricObjectProperty",
    "Transitive": "TransitiveObjectProperty",
}


class BinaryAxiom(NamedTuple):
    """A section whose items each make one axiom with the subject of the frame."""

    frame: EntitySort
    keyword: str
    axiom: str
    item: EntitySort | None
    """`None` is any IRI."""
    getters: tuple[str, str]
    """The axiom's methods that give the subject and the item."""


class NaryAxiom(NamedTuple):
    """An axiom about a set: in a section if it has two members, or else outside the frames."""

    members: EntitySort
    section: str
    keyword: str
    axiom: str
    getter: str


_CLASS, _INDIVIDUAL, _DATATYPE = EntitySort.CLASS, EntitySort.INDIVIDUAL, EntitySort.DATATYPE
_OBJECT, _DATA, _NOTE = (
    EntitySort.OBJECT_PROPERTY,
    EntitySort.DATA_PROPERTY,
    EntitySort.ANNOTATION_PROPERTY,
)
_DOMAIN, _RANGE = ("getProperty", "getDomain"), ("getProperty", "getRange")
_BELOW = "getSubProperty", "getSuperProperty"
_INVERSES = "getFirstProperty", "getSecondProperty"
BINARY_AXIOMS = (
    BinaryAxiom(_CLASS, "SubClassOf", "SubClassOf", _CLASS, ("getSubClass", "getSuperClass")),
    BinaryAxiom(_OBJECT, "Domain", "ObjectPropertyDomain", _CLASS, _DOMAIN),
    BinaryAxiom(_OBJECT, "Range", "ObjectPropertyRange", _CLASS, _RANGE),
    BinaryAxiom(_OBJECT, "SubPropertyOf", "SubObjectPropertyOf", _OBJECT, _BELOW),
    BinaryAxiom(_OBJECT, "InverseOf", "InverseObjectProperties", _OBJECT, _INVERSES),
    BinaryAxiom(_DATA, "Domain", "DataPropertyDomain", _CLASS, _DOMAIN),
    BinaryAxiom(_DATA, "Range", "DataPropertyRange", _DATATYPE, _RANGE),
    BinaryAxiom(_DATA, "SubPropertyOf", "SubDataPropertyOf", _DATA, _BELOW),
    BinaryAxiom(_NOTE, "Domain", "AnnotationPropertyDomain", None, _DOMAIN),
    BinaryAxiom(_NOTE, "Range", "AnnotationPropertyRange", None, _RANGE),
    BinaryAxiom(_NOTE, "SubPropertyOf", "SubAnnotationPropertyOf", _NOTE, _BELOW),
    BinaryAxiom(
        _DATATYPE, "EquivalentTo", "DatatypeDefinition", _DATATYPE, ("getDatatype", "getDataRange")
    ),
)
_CLASSES, _PROPERTIES, _INDIVIDUALS = "getClassExpressions", "getProperties", "getIndividuals"
NARY_AXIOMS = (
    NaryAxiom(_CLASS, "EquivalentTo", "EquivalentClasses", "EquivalentClasses", _CLASSES),
    NaryAxiom(_CLASS, "DisjointWith", "DisjointClasses", "DisjointClasses", _CLASSES),
    NaryAxiom(
        _OBJECT, "EquivalentTo", "EquivalentProperties", "EquivalentObjectProperties", _PROPERTIES
    ),
    NaryAxiom(
        _OBJECT, "DisjointWith", "DisjointProperties", "DisjointObjectProperties", _PROPERTIES
    ),
    NaryAxiom(
        _DATA, "EquivalentTo", "EquivalentProperties", "EquivalentDataProperties", _PROPERTIES
    ),
    NaryAxiom(_DATA, "DisjointWith", "DisjointProperties", "DisjointDataProperties", _PROPERTIES),
    NaryAxiom(_INDIVIDUAL, "SameAs", "SameIndividual", "SameIndividual", _INDIVIDUALS),
    NaryAxiom(
        _INDIVIDUAL, "DifferentFrom", "DifferentIndividuals", "DifferentIndividuals", _INDIVIDUALS
    ),
)

OPERATORS = frozenset(
    "and or not that inverse true false length minLength maxLength pattern langRange".split()
).union(RESTRICTIONS)
"""The keywords of class expressions."""
HEADINGS = frozenset(
    """Prefix Ontology Import Annotations Characteristics SubPropertyChain DisjointUnionOf HasKey
    Type Types Facts Rule SuperClassOf SuperPropertyOf Individuals ValuePartition""".split()
).union(
    (sort.frame.removesuffix(":") for sort in EntitySort),
    (binary.keyword for binary in BINARY_AXIOMS),
    (word for nary in NARY_AXIOMS for word in (nary.section, nary.keyword)),
)
"""The keywords that end in a colon, without it."""
