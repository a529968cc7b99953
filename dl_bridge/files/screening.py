"""RDF that the OWL API would misread in silence is refused, left out or rewritten first."""

from collections import defaultdict
from collections.abc import Collection
from functools import partial

from rhodf.errors import refusal
from rhodf.logic import as_truth
from rhodf.rdf import vocabulary as v

_owl = partial(v.terms_in, v.OWL)

ON_PROPERTY, _HAS_SELF = f"<{v.OWL}onProperty>", f"<{v.OWL}hasSelf>"
_CONDITIONS = _owl(
    """someValuesFrom allValuesFrom hasValue hasSelf cardinality minCardinality maxCardinality
    qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality"""
)
OF_RESTRICTIONS = _CONDITIONS | _owl("onProperty onClass onDataRange")
_JUNCTIONS = _owl("unionOf intersectionOf")
_CONSTRUCTORS = _CONDITIONS | _JUNCTIONS | _owl("complementOf oneOf")
_OF_EXPRESSIONS = _CONSTRUCTORS | OF_RESTRICTIONS


def check_expressions(triples: Collection[v.Triple]) -> None:
    """Of two parts in the same role, the OWL API would keep one."""
    seen = set()
    for triple in sorted(t for t in triples if t[1] in _OF_EXPRESSIONS and v.is_blank(t[0])):
        node, predicate, value = triple
        role = node, "constructor" if predicate in _CONSTRUCTORS else predicate
        if role in seen:
            raise refusal("its node is already another class expression; give each its own", triple)
        if predicate == _HAS_SELF and not as_truth(value):
            raise refusal("owl:hasSelf can only be true", triple)
        seen.add(role)


def stray_annotations(triples: Collection[v.Triple]) -> dict[str, v.Triple]:
    """Nodes that annotate something other than an asserted axiom, each with what it annotates.

    The OWL API would assert the triple if it is absent, and lose it if it is in an expression.
    """

    def shape(triple: v.Triple) -> tuple[str, ...]:
        # Editors annotate a copy of a class expression, with blank nodes of its own.
        return tuple("_:" if v.is_blank(term) else term for term in triple)

    parts: dict[str, dict[str, str]] = defaultdict(dict)
    for subject, predicate, object_ in triples:
        if predicate in v.ANNOTATED_PARTS:
            parts[subject][predicate] = object_
    asserted = set(map(shape, triples)) if parts else set()
    source, link, target = v.ANNOTATED_PARTS
    annotated = {n: (p[source], p[link], p[target]) for n, p in parts.items() if len(p) == 3}
    for node, predicate, value in triples:
        is_marked = predicate in v.DEFEASIBLE_MARKS and as_truth(value) is not False
        if is_marked and node in annotated and annotated[node][1] in _OF_EXPRESSIONS:
            raise refusal("part of a class expression cannot be a default", annotated[node])
    return {
        node: triple
        for node, triple in annotated.items()
        if triple[1] in _OF_EXPRESSIONS or shape(triple) not in asserted
    }


def without_lone_operands(triples: set[v.Triple]) -> set[v.Triple]:
    """A union or intersection of one class becomes that class, as no other syntax can write it."""
    lone = {s: o for s, p, o in triples if p == v.FIRST and (s, v.REST, v.NIL) in triples}
    junctions = {(s, p, o) for s, p, o in triples if p in _JUNCTIONS and o in lone}
    if not junctions:
        return triples
    operands = {s: lone[o] for s, _, o in junctions if v.is_blank(s)}
    lists = {o for _, _, o in junctions}
    kept = {
        (s, p, o)
        for s, p, o in triples - junctions
        if s not in lists and not (s in operands and p == v.TYPE)
    }
    kept |= {(s, f"<{v.OWL}equivalentClass>", lone[o]) for s, _, o in junctions if v.is_iri(s)}

    def operand(term: str) -> str:
        met = set()
        while term in operands and term not in met:
            met.add(term)
            term = operands[term]
        return term

    return {(operand(s), p, operand(o)) for s, p, o in kept}
