"""Writing the ontology, in the format of the file's extension."""

import io
import os
from pathlib import PurePath

import pyoxigraph as ox

from dl_bridge.defaults import CAN_BE_DEFAULTS, inclusions_in
from dl_bridge.files import mapping, syntaxes
from dl_bridge.files.contents import Contents
from dl_bridge.files.documents import read_document
from dl_bridge.jvm import Java, factory, is_a
from dl_bridge.manchester.writing import NoFormError
from dl_bridge.ontology import Ontology
from dl_bridge.records import ReasonerError
from rhodf.errors import InputError, ParseError
from rhodf.files import writer
from rhodf.files.formats import OwlSyntax, format_of
from rhodf.files.reading import PathLike
from rhodf.files.source import Source
from rhodf.frames import SPO

_EXTENSIONS = {".ofn": OwlSyntax.FUNCTIONAL, ".owx": OwlSyntax.XML, ".omn": OwlSyntax.MANCHESTER}


def syntax_of(path: PathLike) -> OwlSyntax | ox.RdfFormat:
    name = os.fspath(path)
    try:
        return _EXTENSIONS.get(PurePath(name.lower().removesuffix(".gz")).suffix) or format_of(name)
    except InputError:
        known = ".ttl, .trig, .nt, .nq, .rdf, .owl, .jsonld, .ofn, .owx or .omn"
        raise InputError(f"{name}: cannot tell the format from the name; use {known}") from None


def save(contents: Contents, path: PathLike) -> None:
    syntax, prefixes = syntax_of(path), contents.prefixes.for_output()
    whole = contents.as_one_ontology(contents.ontology.axioms)
    other = "an RDF format" if isinstance(syntax, OwlSyntax) else ".ofn or .owx"

    def would_change(axiom: Java) -> ReasonerError:
        shown = contents.ontology.names.render(axiom)
        return ReasonerError(f"{path}: this format would change `{shown}`; use {other}")

    if isinstance(syntax, OwlSyntax):
        try:
            content = syntaxes.render(whole, syntax, prefixes).encode()
        except NoFormError as error:
            raise would_change(error.axiom) from None
    else:
        triples = mapping.to_quads(whole, "").select(SPO)
        writer.write([[triples]], buffer := io.BytesIO(), syntax, prefixes)
        content = buffer.getvalue()
    # The OWL API's writers leave out, in silence, what they cannot express.
    try:
        document = read_document(Source(os.fspath(path), syntax, None, content))
    except ParseError:
        raise ReasonerError(f"{path}: this format cannot hold the ontology; use {other}") from None
    again = Contents().with_documents([document]).ontology
    if lost := _meaning(contents.ontology) ^ _meaning(again):
        raise would_change(min((axiom for axiom, _ in lost), key=str))
    with writer.replacing(path) as stream:
        stream.write(content)


def _meaning(ontology: Ontology) -> set[tuple[Java, int | None]]:
    """Each axiom in its smallest pieces, with its priority if it is a default."""
    pieces: set[tuple[Java, int | None]] = {(d.axiom, d.priority) for d in ontology.all_defaults}
    for axiom in (*ontology.terminology, *ontology.facts):
        if is_a(axiom, *CAN_BE_DEFAULTS):
            pieces.update(
                (factory().getOWLSubClassOfAxiom(*pair), None) for pair in inclusions_in(axiom)
            )
        elif axiom.getAnonymousIndividuals().isEmpty():  # which reading renames
            pieces.add((axiom, None))
    return pieces
