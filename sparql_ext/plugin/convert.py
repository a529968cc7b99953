"""pyoxigraph's terms and results as rdflib's, and back."""

from collections.abc import Iterator
from functools import lru_cache

import pyoxigraph as ox
from rdflib import BNode, Graph, Literal, URIRef, Variable
from rdflib.query import Result
from rdflib.term import Identifier

from rhodf.errors import InputError
from rhodf.rdf import XSD, Term, from_rdflib, is_irregular, is_valid_iri, original_label
from rhodf.store import GraphName
from sparql_ext.querying import QueryResults

_STRING = ox.NamedNode(f"{XSD}string")

RdflibTriple = tuple[Identifier, Identifier, Identifier]


def to_rdflib(term: Term, normalize: bool | None = False) -> Identifier:
    """`normalize` is as for `rdflib.Literal`, which may rewrite a spelling such as `007`."""
    if isinstance(term, ox.NamedNode):
        return URIRef(term.value)
    if isinstance(term, ox.BlankNode):
        return BNode(original_label(term.value))
    if isinstance(term, ox.Triple):
        raise InputError(f"rdflib has no triple terms, so it cannot show <<( {term} )>>")
    if term.language or term.datatype == _STRING:
        return Literal(term.value, lang=term.language)
    return Literal(term.value, datatype=URIRef(term.datatype.value), normalize=normalize)


def to_rdflib_triple(triple: ox.Triple | ox.Quad) -> RdflibTriple:
    return to_rdflib(triple.subject), to_rdflib(triple.predicate), to_rdflib(triple.object)


def to_rdflib_value(term: Term) -> Identifier:
    """A query gives values in Oxigraph's spelling, where rdflib's callers expect their own."""
    return to_rdflib(term, normalize=None)


def to_rdflib_result(results: QueryResults) -> Result:
    """Read to the end, so that the result holds no lock and may cross threads."""
    if isinstance(results, ox.QueryBoolean):
        result = Result("ASK")
        result.askAnswer = bool(results)
    elif isinstance(results, ox.QueryTriples):
        result = Result("CONSTRUCT")
        result.graph = Graph()
        for subject, predicate, object_ in results:
            result.graph.add((to_rdflib(subject), to_rdflib(predicate), to_rdflib_value(object_)))
    else:
        result = Result("SELECT")
        result.vars = variables = [Variable(variable.value) for variable in results.variables]
        result.bindings = [
            {
                name: to_rdflib_value(term)
                for name, term in zip(variables, row, strict=True)
                if term is not None
            }
            for row in results
        ]
    return result


def to_quad(triple: RdflibTriple, graph: GraphName) -> ox.Quad:
    """rdflib takes much that is not RDF, such as a relative IRI or a literal as a subject."""
    terms = []
    for term in triple:
        try:
            terms.append(from_rdflib(term))
        except ValueError as error:
            raise InputError(f"not valid RDF: {term!r} ({error}), in {triple}") from None
    try:
        return ox.Quad(*terms, graph)  # type: ignore[arg-type, call-arg]
    except TypeError:
        raise InputError(f"not valid RDF: {triple} (check its subject and predicate)") from None


def irregular_terms(quad: ox.Quad) -> Iterator[Term]:
    """As `is_irregular` finds them, but fast enough to ask of every triple."""
    for term in quad:
        if isinstance(term, ox.NamedNode) and not is_valid_iri(term.value):
            yield term
        if isinstance(term, ox.Literal) and _is_irregular_kind(term.language, term.datatype):
            yield term


@lru_cache
def _is_irregular_kind(language: str | None, datatype: ox.NamedNode) -> bool:
    return is_irregular(f'""@{language}' if language else str(datatype))
