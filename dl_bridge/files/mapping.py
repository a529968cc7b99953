"""RDF to the OWL API's axioms, and back."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import NamedTuple, cast

import polars as pl
import pyoxigraph as ox

from dl_bridge.files import annotations, screening, syntaxes
from dl_bridge.files.declarations import ANNOTATION, CLASS, missing_declarations
from dl_bridge.jvm import Java, implement, in_words, java, owl
from dl_bridge.literals import with_faithful_factory
from dl_bridge.records import ReasonerError
from rhodf.errors import InputError, ParseError, counted, refusal
from rhodf.explaining import near_misses
from rhodf.files import Source, chunks_in, scoped
from rhodf.rdf import Prefixes, frames, node
from rhodf.rdf import vocabulary as v

MARK = f"<{v.RHODF}defeasible>"
_TRUE = f'"true"^^<{v.XSD}boolean>'
_AXIOM = f"<{v.OWL}Axiom>"
_ANNOTATION = f"<{v.OWL}Annotation>"
_RESTRICTION = f"<{v.OWL}Restriction>"
_MOST_SHOWN = 3
_PARSER = "org.coode.owlapi.rdfxml.parser"
_BLANK = "_:genid-nodeid-"
"""How the OWL API starts the name of a blank node."""
_STRICT_FORMS = {
    v.TYPICALLY_SUB_CLASS_OF: v.SUB_CLASS_OF,
    v.TYPICALLY_SUB_PROPERTY_OF: v.SUB_PROPERTY_OF,
}


class MappedRdf(NamedTuple):
    ontology: Java
    notices: list[str]
    """Of what was guessed or left out."""
    is_whole: bool = True


def to_ontology(
    triples: Collection[v.Triple], declared_elsewhere: Iterable[v.Triple], prefixes: Prefixes
) -> MappedRdf:
    screening.check_expressions(triples)
    # The OWL API drops, in silence, the parts of a restriction that is not a blank node.
    parts = {t for t in triples if t[1] in screening.OF_RESTRICTIONS and v.is_iri(t[0])}
    named = {
        s: f"_:restriction.{s.encode().hex()}" for s, p, _ in parts if p == screening.ON_PROPERTY
    }
    plain = {*_in_owl_2({*triples} - parts), *declared_elsewhere}
    plain -= {(name, v.TYPE, _RESTRICTION) for name in named}
    plain.update((named[s], p, o) for s, p, o in parts if s in named)
    for name, blank in named.items():
        plain |= {(name, f"<{v.OWL}equivalentClass>", blank), (blank, v.TYPE, _RESTRICTION)}
    stray = screening.stray_annotations(plain)
    plain = screening.without_lone_operands({t for t in plain if t[0] not in stray})
    guessed = missing_declarations(plain)
    ours = (t for t in list(guessed) if t in v.DEFEASIBLE_MARKS or t.startswith(f"<{v.RHODF}"))
    guessed.update((term, ANNOTATION) for term in ours if guessed[term] != CLASS)
    plain.update((term, v.TYPE, sort) for term, sort in guessed.items())
    ontology, left_over = with_faithful_factory(partial(_translated, sorted(plain)))
    notices = []
    if stray:
        notices.append(
            f"ignored the annotations of {counted(len(stray), 'triple')} that no asserted axiom "
            f"stands for, such as `{' '.join(min(stray.values()))}`"
        )
    properties = sorted(t for t, sort in guessed.items() if sort not in (CLASS, ANNOTATION))
    if properties:
        shown = ", ".join(f"{p} as {guessed[p]}" for p in properties[:_MOST_SHOWN])
        notices.append(
            f"took {counted(len(properties), 'undeclared property', 'undeclared properties')} "
            f"by use: {shown}"
        )
    # It reads an annotation of an annotation, and still lists the triples that say of which.
    nested = {_BLANK + s[2:] for s, p, o in plain if (p, o) == (v.TYPE, _ANNOTATION)}
    left_over = [t for t in left_over if not _is_pointer_of(nested, t)]
    unmapped = [re.sub(r"_:_:\S+", "[]", triple).removesuffix(".") for triple in left_over]
    # The OWL API reads such an axiom, and still lists its type as left over.
    unmapped = [triple for triple in unmapped if f"{v.OWL}AllDifferent" not in triple]
    unmapped += sorted(" ".join(part) for part in parts if part[0] not in named)
    if marks := [t for t in unmapped if any(mark in t for mark in v.DEFEASIBLE_MARKS)]:
        raise InputError(prefixes.abbreviate(f"refused `{marks[0]}`: the mark is on no axiom"))
    if unmapped:
        shown = "; ".join(f"`{triple}`" for triple in unmapped[:_MOST_SHOWN])
        notices.append(
            f"ignored {counted(len(unmapped), 'triple')} that the OWL API could not map "
            f"to axioms: {shown}"
        )
    nearly_right = near_misses(Counter(predicate for _, predicate, _ in triples))
    notices = [*nearly_right, *map(prefixes.abbreviate, notices)]
    return MappedRdf(ontology, notices, is_whole=not (stray or unmapped))


def _is_pointer_of(nodes: set[str], left_over: str) -> bool:
    subject, predicate, *_ = left_over.split()
    return subject.removeprefix("_:") in nodes and predicate in v.ANNOTATED_PARTS


def _translated(triples: list[v.Triple], factory: Java) -> tuple[Java, list[str]]:
    """The ontology, and the triples that are part of no axiom.

    They are handed over one by one, since the OWL API's parsers refuse or misread some IRIs.
    """

    def is_blank(name: Java) -> bool:
        return str(name).startswith(_BLANK)

    def name_of(term: str) -> str:
        return _BLANK + term[2:] if v.is_blank(term) else term[1:-1]

    manager = owl("apibinding.OWLManager").createOWLOntologyManager(factory)
    ontology = manager.createOntology(owl("model.OWLOntologyID")())
    checker = java(f"{_PARSER}.AnonymousNodeChecker")
    consumer = java(f"{_PARSER}.OWLRDFConsumer")(
        ontology,
        implement(checker, isAnonymousNode=is_blank, isAnonymousSharedNode=is_blank),
        owl("model.OWLOntologyLoaderConfiguration")(),
    )
    consumer.setOntologyFormat(format := owl("io.RDFXMLOntologyFormat")())
    try:
        for subject, predicate, object_ in triples:
            start = name_of(subject), predicate[1:-1]
            if v.is_resource(object_):
                consumer.statementWithResourceValue(*start, name_of(object_))
            else:
                value = cast("ox.Literal", node(object_))
                datatype = None if value.language or object_[-1] == '"' else value.datatype.value
                consumer.statementWithLiteralValue(*start, value.value, value.language, datatype)
        consumer.endModel()
    except java("java.lang.Exception") as error:
        raise ParseError(f"not valid OWL: {in_words(error)}", "the RDF input") from None
    return ontology, sorted(map(str, format.getOntologyLoaderMetaData().getUnparsedTriples()))


def _in_owl_2(triples: Collection[v.Triple]) -> Iterator[v.Triple]:
    """Every default as a marked `owl:Axiom`, and no triple terms or imports."""
    strict = {triple for triple in triples if triple[1] in _STRICT_FORMS.values()}

    def axiom(blank: str, triple: v.Triple) -> Iterator[v.Triple]:
        subject, predicate, object_ = triple
        parts = subject, _STRICT_FORMS.get(predicate, predicate), object_
        yield blank, v.TYPE, _AXIOM
        yield from ((blank, p, part) for p, part in zip(v.ANNOTATED_PARTS, parts, strict=True))

    for number, triple in enumerate(triples):
        subject, predicate, object_ = triple
        if predicate in _STRICT_FORMS:
            if not v.is_resource(object_):
                raise refusal(
                    "a default needs a class or property at each end, not a value", triple
                )
            # Beside its strict form it would add nothing, and weaken that one.
            if (as_strict := (subject, _STRICT_FORMS[predicate], object_)) not in strict:
                blank = f"_:default.{number}"
                yield from axiom(blank, triple)
                yield from (as_strict, (blank, MARK, _TRUE))
        elif predicate == v.REIFIES and object_.startswith("<<"):
            yield from axiom(subject, v.inside_triple_term(object_))
        elif object_.startswith("<<"):
            raise refusal("OWL has no triple terms", triple)
        elif predicate == v.ANNOTATED_PARTS[1] and object_ in _STRICT_FORMS:
            yield subject, predicate, _STRICT_FORMS[object_]
        elif predicate != v.IMPORTS:
            yield triple
            if predicate == v.ANNOTATED_PARTS[0] and (subject, v.TYPE, _ANNOTATION) not in triples:
                yield subject, v.TYPE, _AXIOM


def to_quads(ontology: Java, scope: str) -> pl.DataFrame:
    quads = rendered(ontology, scope)
    annotations.tell_of(annotations.missing_from_rdf(ontology, quads), "RDF")
    return quads


def rendered(ontology: Java, scope: str) -> pl.DataFrame:
    """As RDF, which may lack some annotations."""
    try:
        text = syntaxes.render(ontology, syntaxes.RDF_XML).encode()
        return read_back(Source("", ox.RdfFormat.RDF_XML, "urn:x-rhodf:document", text), scope)
    except owl("model.OWLOntologyStorageException") as error:
        cause = f"the property {in_words(error)}"
    except ParseError:
        cause = "a control character in one of its literals"
    raise ReasonerError(f"the ontology becomes RDF by way of RDF/XML, which cannot hold {cause}")


def read_back(source: Source, scope: str) -> pl.DataFrame:
    """RDF that the bridge has written, without the notices that its origins have had."""
    chunks = (scoped(chunk, scope) for chunk in chunks_in(source, Prefixes()))
    return frames.distinct(frames.encoded(pl.concat([frames.NO_QUADS, *chunks])))
