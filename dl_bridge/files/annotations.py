"""Finding the annotations that a writer has left out, as those of the OWL API do in silence."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, cast

import polars as pl
import pyoxigraph as ox

from dl_bridge.jvm import Java, is_a
from rhodf.errors import counted, notify
from rhodf.rdf import frames, node
from rhodf.rdf import vocabulary as v

_ANONYMOUS = "[]"


class AnnotationKey(NamedTuple):
    """An annotation, without what writing may change: a blank node's label, or a datatype."""

    property: str
    value: str


def in_ontology(ontology: Java) -> Counter[AnnotationKey]:
    """Those of the header, of the axioms and of other annotations."""
    annotated = (axiom for axiom in ontology.getAxioms() if axiom.isAnnotated())
    return Counter(note for thing in (ontology, *annotated) for note in _notes_on(thing))


def _notes_on(thing: Java) -> Iterator[AnnotationKey]:
    for annotation in thing.getAnnotations():
        if is_a(value := annotation.getValue(), "OWLLiteral"):
            shown = f'"{value.getLiteral()}"'
        else:
            shown = f"<{value}>" if is_a(value, "IRI") else _ANONYMOUS
        yield AnnotationKey(f"<{annotation.getProperty().getIRI()}>", shown)
        yield from _notes_on(annotation)


def missing_from_rdf(ontology: Java, quads: pl.DataFrame) -> Counter[AnnotationKey]:
    if not (wanted := in_ontology(ontology)):
        return wanted
    header = f"<{ontology.getOntologyID().getOntologyIRI()}>"
    properties = {note.property for note in wanted}
    return wanted - Counter(
        AnnotationKey(predicate, _shown(object_))
        for subject, predicate, object_ in frames.triples_of(quads)
        if predicate in properties and (v.is_blank(subject) or subject == header)
    )


def _shown(term: str) -> str:
    if v.is_resource(term):
        return _ANONYMOUS if v.is_blank(term) else term
    literal = cast("ox.Literal", node(term))
    return f'"{literal.value}"'


def tell_of(missing: Counter[AnnotationKey], syntax: str) -> None:
    if missing:
        notify(
            f"left out {counted(missing.total(), 'annotation')} that cannot be written in "
            f"{syntax}, such as `{' '.join(min(missing))}`; functional syntax (.ofn) holds all"
        )
