"""OWL's own syntaxes as RDF, for the RDFS engine, which finds this by its entry point."""

import polars as pl

from dl_bridge import jvm
from dl_bridge.files import mapping, syntaxes
from dl_bridge.files.documents import read_document
from rhodf.files import Source, unusual_terms
from rhodf.rdf import Prefixes, frames, is_irregular


def to_quads(source: Source, prefixes: Prefixes) -> pl.DataFrame:
    jvm.start()
    with jvm.failures_reported():
        document = read_document(source)
        assert document.ontology is not None, "RDF needs no converting"
        axioms, imports = list(document.ontology.getAxioms()), sorted(document.imports)
        whole = syntaxes.with_header_of(document.ontology, axioms, imports)
        prefixes.learn({prefix: iris[0] for prefix, iris in document.prefixes.declared.items()})
        quads = frames.as_text(mapping.to_quads(whole, ""))
    source.seen.irregular = next(filter(is_irregular, unusual_terms(quads)), None)
    return quads
