"""What an `OwlReasoner` has been given: RDF, and axioms from other syntaxes."""

import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from dl_bridge.files import mapping, syntaxes
from dl_bridge.files.documents import Document, is_among
from dl_bridge.jvm import Java, is_a, ontology_of
from dl_bridge.ontology import Ontology
from rhodf import frames
from rhodf import vocabulary as v
from rhodf.prefixes import Prefixes

_DECLARED_SORTS = ("Class", "ObjectProperty", "DataProperty", "AnnotationProperty")


def _no_quads() -> pl.DataFrame:
    return frames.from_rows((), frames.SPOG)


@dataclass(frozen=True)
class Contents:
    documents: tuple[Document, ...] = ()
    quads: pl.DataFrame = field(default_factory=_no_quads)
    axioms: tuple[Java, ...] = ()
    prefixes: Prefixes = field(default_factory=Prefixes)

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
        )

    def as_axioms(self, axioms: list[Java]) -> "Contents":
        """The same documents, now standing for just these axioms."""
        held = replace(self, quads=_no_quads(), axioms=tuple(axioms))
        vars(held)["header"] = self.header
        return held

    @cached_property
    def _mapped(self) -> tuple[Java, list[str]]:
        if self.quads.is_empty():
            return ontology_of([]), []
        declared = [
            (f"<{entity.getIRI()}>", v.TYPE, f"<{entity.getEntityType().getVocabulary().getIRI()}>")
            for entity in ontology_of(self.axioms).getSignature()
            if is_a(entity, *(f"OWL{sort}" for sort in _DECLARED_SORTS)) and not entity.isBuiltIn()
        ]
        with self.prefixes.in_errors():
            return mapping.to_ontology(set(frames.triples_of(self.quads)), declared, self.prefixes)

    @cached_property
    def ontology(self) -> Ontology:
        mapped, notices = self._mapped
        ontology = Ontology([*self.axioms, *mapped.getAxioms()], self.prefixes)
        ontology.notices += notices
        return ontology

    @cached_property
    def header(self) -> Java:
        """An ontology whose name and annotations are those of the first document."""
        first = self.documents[0].ontology if self.documents else None
        return self._mapped[0] if first is None else first

    def as_one_ontology(self, axioms: list[Java]) -> Java:
        """Imports that were loaded are merged in, and the others are still declared."""
        imports = {name for document in self.documents for name in document.imports}
        missing = sorted(name for name in imports if not is_among(name, self.documents))
        return syntaxes.with_header_of(self.header, axioms, missing)

    @cached_property
    def as_rdf(self) -> pl.DataFrame:
        if not self.axioms:
            return self.quads
        scope = f"b{secrets.token_hex(6)}_"
        rendered = mapping.to_quads(self.as_one_ontology(list(self.axioms)), scope)
        return frames.distinct(pl.concat([self.quads, rendered]))
