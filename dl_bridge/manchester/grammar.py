"""The keywords, and what each stands for in the OWL API. Reading and writing share them."""

from enum import StrEnum
from typing import NamedTuple


class Sort(StrEnum):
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


class Link(NamedTuple):
    """A section whose items each make one axiom with the subject of the frame."""

    frame: Sort
    keyword: str
    axiom: str
    item: Sort | None
    """`None` is any IRI."""
    getters: tuple[str, str]
    """The axiom's methods that give the subject and the item."""


class Group(NamedTuple):
    """An axiom about a set: in a section if it has two members, or else outside the frames."""

    members: Sort
    section: str
    keyword: str
    axiom: str
    getter: str


_CLASS, _INDIVIDUAL, _DATATYPE = Sort.CLASS, Sort.INDIVIDUAL, Sort.DATATYPE
_OBJECT, _DATA, _NOTE = Sort.OBJECT_PROPERTY, Sort.DATA_PROPERTY, Sort.ANNOTATION_PROPERTY
_DOMAIN, _RANGE = ("getProperty", "getDomain"), ("getProperty", "getRange")
_BELOW = "getSubProperty", "getSuperProperty"
_INVERSES = "getFirstProperty", "getSecondProperty"
LINKS = (
    Link(_CLASS, "SubClassOf", "SubClassOf", _CLASS, ("getSubClass", "getSuperClass")),
    Link(_OBJECT, "Domain", "ObjectPropertyDomain", _CLASS, _DOMAIN),
    Link(_OBJECT, "Range", "ObjectPropertyRange", _CLASS, _RANGE),
    Link(_OBJECT, "SubPropertyOf", "SubObjectPropertyOf", _OBJECT, _BELOW),
    Link(_OBJECT, "InverseOf", "InverseObjectProperties", _OBJECT, _INVERSES),
    Link(_DATA, "Domain", "DataPropertyDomain", _CLASS, _DOMAIN),
    Link(_DATA, "Range", "DataPropertyRange", _DATATYPE, _RANGE),
    Link(_DATA, "SubPropertyOf", "SubDataPropertyOf", _DATA, _BELOW),
    Link(_NOTE, "Domain", "AnnotationPropertyDomain", None, _DOMAIN),
    Link(_NOTE, "Range", "AnnotationPropertyRange", None, _RANGE),
    Link(_NOTE, "SubPropertyOf", "SubAnnotationPropertyOf", _NOTE, _BELOW),
    Link(
        _DATATYPE, "EquivalentTo", "DatatypeDefinition", _DATATYPE, ("getDatatype", "getDataRange")
    ),
)
_CLASSES, _PROPERTIES, _INDIVIDUALS = "getClassExpressions", "getProperties", "getIndividuals"
GROUPS = (
    Group(_CLASS, "EquivalentTo", "EquivalentClasses", "EquivalentClasses", _CLASSES),
    Group(_CLASS, "DisjointWith", "DisjointClasses", "DisjointClasses", _CLASSES),
    Group(
        _OBJECT, "EquivalentTo", "EquivalentProperties", "EquivalentObjectProperties", _PROPERTIES
    ),
    Group(_OBJECT, "DisjointWith", "DisjointProperties", "DisjointObjectProperties", _PROPERTIES),
    Group(_DATA, "EquivalentTo", "EquivalentProperties", "EquivalentDataProperties", _PROPERTIES),
    Group(_DATA, "DisjointWith", "DisjointProperties", "DisjointDataProperties", _PROPERTIES),
    Group(_INDIVIDUAL, "SameAs", "SameIndividual", "SameIndividual", _INDIVIDUALS),
    Group(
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
    (sort.frame.removesuffix(":") for sort in Sort),
    (link.keyword for link in LINKS),
    (word for group in GROUPS for word in (group.section, group.keyword)),
)
"""The keywords that end in a colon, without it."""
