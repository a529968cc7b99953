"""Entities and literals of the OWL API, to and from their N-Triples spelling."""

import pyoxigraph as ox

from dl_bridge.jvm import Java, factory, iri, is_a
from dl_bridge.literals import typed_literal
from rhodf.errors import InputError
from rhodf.rdf import literal, node


def spelling(thing: Java) -> str:
    if not is_a(thing, "OWLLiteral"):
        return f"<{thing.getIRI()}>"
    text, language = str(thing.getLiteral()), str(thing.getLang())
    datatype = None if thing.isRDFPlainLiteral() else str(thing.getDatatype().getIRI())
    return str(literal(text, datatype, language or None))


def owl_literal(term: str) -> Java:
    value = node(term)
    if not isinstance(value, ox.Literal):
        raise InputError("OWL has no triple terms")
    if value.language:
        return factory().getOWLLiteral(value.value, value.language)
    return typed_literal(value.value, factory().getOWLDatatype(iri(value.datatype.value)))
