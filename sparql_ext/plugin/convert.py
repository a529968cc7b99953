"""pyoxigraph's terms and results as rdflib's."""

import pyoxigraph as ox
from rdflib import BNode, Graph, Literal, URIRef, Variable
from rdflib.query import Result
from rdflib.term import Identifier

from rhodf.errors import InputError
from rhodf.terms import Term, original_label
from rhodf.vocabulary import XSD
from sparql_ext.querying import Results

_STRING = ox.NamedNode(f"{XSD}string")

RdflibTriple = tuple[Identifier, Identifier, Identifier]


def to_rdflib(term: Term) -> Identifier:
    if isinstance(term, ox.NamedNode):
        return URIRef(term.value)
    if isinstance(term, ox.BlankNode):
        return BNode(original_label(term.value))
    if isinstance(term, ox.Triple):
        raise InputError(f"rdflib has no triple terms, so it cannot show <<( {term} )>>")
    if term.language or term.datatype == _STRING:
        return Literal(term.value, lang=term.language)
    return Literal(term.value, datatype=URIRef(term.datatype.value))


def to_rdflib_triple(triple: ox.Triple | ox.Quad) -> RdflibTriple:
    return to_rdflib(triple.subject), to_rdflib(triple.predicate), to_rdflib(triple.object)


def to_rdflib_result(results: Results) -> Result:
    """Read to the end, so that the result holds no lock and may cross threads."""
    if isinstance(results, ox.QueryBoolean):
        result = Result("ASK")
        result.askAnswer = bool(results)
    elif isinstance(results, ox.QueryTriples):
        result = Result("CONSTRUCT")
        result.graph = Graph()
        result.graph += map(to_rdflib_triple, results)
    else:
        result = Result("SELECT")
        result.vars = variables = [Variable(variable.value) for variable in results.variables]
        result.bindings = [
            {
                name: to_rdflib(term)
                for name, term in zip(variables, row, strict=True)
                if term is not None
            }
            for row in results
        ]
    return result
