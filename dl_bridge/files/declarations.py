"""Declarations that RDF leaves out. Without them the OWL API reads axioms as mere annotations."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial

from rhodf.logic import connected
from rhodf.rdf import vocabulary as v

_owl = partial(v.terms_in, v.OWL)

CLASS, OBJECT, DATA, ANNOTATION = (
    f"<{v.OWL}{name}>"
    for name in ("Class", "ObjectProperty", "DatatypeProperty", "AnnotationProperty")
)
_DATATYPE = f"<{v.RDFS}Datatype>"
_ON_PROPERTY, _EQUIVALENT_CLASS = f"<{v.OWL}onProperty>", f"<{v.OWL}equivalentClass>"
_ONLY_OF_OBJECTS = _owl(
    """TransitiveProperty SymmetricProperty AsymmetricProperty ReflexiveProperty
    IrreflexiveProperty InverseFunctionalProperty FunctionalProperty"""
)
_BETWEEN_PROPERTIES = _owl("equivalentProperty inverseOf propertyDisjointWith") | {
    v.SUB_PROPERTY_OF
}
_BETWEEN_CLASSES = {v.SUB_CLASS_OF, v.DISJOINT_WITH, v.COMPLEMENT_OF, _EQUIVALENT_CLASS}
_FILLERS = _owl("someValuesFrom allValuesFrom hasValue onDataRange")
_NO_INDIVIDUALS = {
    CLASS,
    OBJECT,
    DATA,
    ANNOTATION,
    _DATATYPE,
    f"<{v.RDFS}Class>",
    f"<{v.RDF}Property>",
} | _owl("Ontology Axiom Annotation AllDisjointClasses")
_BUILT_IN = tuple(
    f"<{namespace}" for namespace in (v.RDF, v.RDFS, v.OWL, v.XSD, "http://www.w3.org/2003/11/swrl")
)


def missing_declarations(triples: Collection[v.Triple]) -> dict[str, str]:
    """For each undeclared class or property, what its use shows it to be."""
    by_predicate: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for subject, predicate, object_ in triples:
        by_predicate[predicate].append((subject, object_))
    types: dict[str, set[str]] = defaultdict(set)
    for subject, class_ in by_predicate[v.TYPE]:
        types[subject].add(class_)

    def is_data(term: str) -> bool:
        is_built_in = term.startswith(_BUILT_IN) and not term.startswith(f"<{v.OWL}")
        return not v.is_resource(term) or is_built_in or _DATATYPE in types[term]

    datatypes = {
        t for pair in by_predicate[_EQUIVALENT_CLASS] if any(map(is_data, pair)) for t in pair
    }
    classes = {t for p in _BETWEEN_CLASSES for pair in by_predicate[p] for t in pair} - datatypes
    classes.update(class_ for _, class_ in by_predicate[v.DOMAIN])
    found = {term: CLASS for term in classes if not types[term] & {CLASS, _DATATYPE}}
    fillers = {node: o for predicate in _FILLERS for node, o in by_predicate[predicate]}
    values = [(p, fillers[node]) for node, p in by_predicate[_ON_PROPERTY] if node in fillers]
    values += by_predicate[v.RANGE]
    values += [(p, o) for _, p, o in triples if not v.is_resource(o)]
    of_data = {property_ for property_, value in values if is_data(value)}

    def links_individuals(pair: tuple[str, str]) -> bool:
        return all(
            v.is_resource(t) and t not in classes and not types[t] & _NO_INDIVIDUALS for t in pair
        )

    logical = set(_in_axioms(by_predicate))
    logical.update(p for p, pairs in by_predicate.items() if any(map(links_individuals, pairs)))
    related = (frozenset(pair) for p in _BETWEEN_PROPERTIES for pair in by_predicate[p])
    for group in connected((*related, *(frozenset((p,)) for p in (*logical, *by_predicate)))):
        family = frozenset().union(*group)
        declared = {sort for p in family for sort in types[p]}
        used_as = DATA if family & of_data else OBJECT
        sort = next(
            (s for s in (OBJECT, DATA, ANNOTATION) if s in declared),
            used_as if family & logical else ANNOTATION,
        )
        found |= {p: sort for p in family if not types[p] & {OBJECT, DATA, ANNOTATION}}
    return {t: sort for t, sort in found.items() if v.is_iri(t) and not t.startswith(_BUILT_IN)}


def _in_axioms(by_predicate: dict[str, list[tuple[str, str]]]) -> Iterator[str]:
    yield from (property_ for _, property_ in by_predicate[_ON_PROPERTY])
    yield from (s for s, class_ in by_predicate[v.TYPE] if class_ in _ONLY_OF_OBJECTS)
    for predicate in (v.DOMAIN, v.RANGE, f"<{v.OWL}propertyChainAxiom>"):
        yield from (subject for subject, _ in by_predicate[predicate])
    for predicate in _BETWEEN_PROPERTIES:
        yield from (term for pair in by_predicate[predicate] for term in pair)
