"""What an `OwlReasoner` has been given: RDF, and axioms from other syntaxes."""

import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl
import pyoxigraph as ox

from dl_bridge.files import mapping, syntaxes
from dl_bridge.files.documents import Document, is_among
from dl_bridge.jvm import Java, is_a, ontology_of
from dl_bridge.ontology import Ontology
from rhodf.files import ProtectedInput, inputs_of
from rhodf.rdf import Prefixes, frames
from rhodf.rdf import vocabulary as v

_DECLARED_SORTS = ("Class", "ObjectProperty", "DataProperty", "AnnotationProperty")


def _no_quads() -> pl.DataFrame:
    return frames.from_rows((), frames.SPOG)


def noting_loss(each: ProtectedInput, what: str) -> ProtectedInput:
    return replace(each, irreplaceable=each.irreplaceable or what)


@dataclass(frozen=True)
class Contents:
    """All that was loaded, which can be read as one ontology or as RDF."""

    documents: tuple[Document, ...] = ()
    quads: pl.DataFrame = field(default_factory=_no_quads)
    axioms: tuple[Java, ...] = ()
    prefixes: Prefixes = field(default_factory=Prefixes)
    inputs: tuple[ProtectedInput, ...] = ()
    """The files that were read, which no output may replace at a loss."""
    kept_header: Java = None
    """One that came from quads which have since become axioms."""

    def with_documents(self, documents: list[Document]) -> "Contents":
        prefixes, quads, axioms = self.prefixes, [self.quads], list(self.axioms)
        for document in documents:
            prefixes = prefixes.merged(document.prefixes)
            if document.ontology is not None:
                axioms += document.ontology.getAxioms()
            if document.quads is not None:
                quads.append(document.quads)
        return Contents(
            (*self.documents, *documents),
            frames.distinct(pl.concat(quads)),
            tuple(axioms),
            prefixes,
            (*self.inputs, *inputs_of(document.source for document in documents)),
            self.kept_header,
        )

    @property
    def inputs_as_axioms(self) -> tuple[ProtectedInput, ...]:
        """The inputs, with what each loses where only the axioms and one header are written."""
        name = str(self.header.getOntologyID().getOntologyIRI())
        with_other_headers = {
            d.source.name
            for d in self.documents
            if d.names - {d.source.base_iri} and name not in d.names
        }

        def marked(each: ProtectedInput) -> ProtectedInput:
            if each.name in with_other_headers:
                return noting_loss(each, "its header")
            if each.has_named_graphs:
                return noting_loss(each, "the names of its graphs")
            if isinstance(each.format, ox.RdfFormat) and not self._mapped.is_whole:
                return noting_loss(each, "the triples that stand for no axiom")
            return each

        return tuple(map(marked, self.inputs))

    def as_axioms(self, axioms: list[Java]) -> "Contents":
        """The same documents, now standing for just these axioms."""
        inputs, header = self.inputs_as_axioms, self.header
        return replace(
            self, quads=_no_quads(), axioms=tuple(axioms), inputs=inputs, kept_header=header
        )

    @cached_property
    def _mapped(self) -> mapping.MappedRdf:
        if self.quads.is_empty():
            return mapping.MappedRdf(ontology_of([]), [])
        declared = [
            (f"<{entity.getIRI()}>", v.TYPE, f"<{entity.getEntityType().getVocabulary().getIRI()}>")
            for entity in ontology_of(self.axioms).getSignature()
            if is_a(entity, *(f"OWL{sort}" for sort in _DECLARED_SORTS)) and not entity.isBuiltIn()
        ]
        with self.prefixes.in_errors():
            return mapping.to_ontology(set(frames.triples_of(self.quads)), declared, self.prefixes)

    @cached_property
    def ontology(self) -> Ontology:
        mapped, notices, _ = self._mapped
        ontology = Ontology([*self.axioms, *mapped.getAxioms()], self.prefixes)
        ontology.notices += notices
        return ontology

    @cached_property
    def header(self) -> Java:
        """An ontology whose name and annotations are those of the first document."""
        if self.kept_header is not None:
            return self.kept_header
        first = self.documents[0].ontology if self.documents else None
        return self._mapped.ontology if first is None else first

    def as_one_ontology(self, axioms: list[Java]) -> Java:
        """Imports that were loaded are merged in, and the others are still declared."""
        imports = {name for document in self.documents for name in document.imports}
        missing = sorted(name for name in imports if not is_among(name, self.documents))
        return syntaxes.with_header_of(self.header, axioms, missing)

    @cached_property
    def as_rdf(self) -> pl.DataFrame:
        first = self.documents[0].ontology if self.documents else None
        if not self.axioms and (first is None or first.getAnnotations().isEmpty()):
            return self.quads
        scope = f"b{secrets.token_hex(6)}_"
        rendered = mapping.to_quads(self.as_one_ontology(list(self.axioms)), scope)
        return frames.distinct(pl.concat([self.quads, rendered]))
