"""Which RDF format a file is in."""

from pathlib import PurePath

from pyoxigraph import RdfFormat

from rhodf.errors import InputError

FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "trig": RdfFormat.TRIG,
    "ntriples": RdfFormat.N_TRIPLES,
    "nquads": RdfFormat.N_QUADS,
    "xml": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
EXTENSIONS = {
    "ttl": "turtle",
    "nt": "ntriples",
    "nq": "nquads",
    "rdf": "xml",
    "rdfs": "xml",
    "owl": "xml",
    "json": "jsonld",
}
LINE_FORMATS = (RdfFormat.N_TRIPLES, RdfFormat.N_QUADS)


def format_of(filename: str, named: str | RdfFormat | None = None) -> RdfFormat:
    """The format that the caller named, or else the one that the file's extension tells."""
    if isinstance(named, RdfFormat):
        return named
    key = named.lower() if named else PurePath(filename.lower().removesuffix(".gz")).suffix[1:]
    if found := FORMATS.get(EXTENSIONS.get(key, key)):
        return found
    if named:
        raise InputError(f"unknown format {named!r}; use one of {', '.join(FORMATS)}")
    raise InputError(
        f"{filename}: cannot tell the format from the name; "
        "use .ttl, .trig, .nt, .nq, .rdf, .owl or .jsonld, with or without .gz, or name the format"
    )
