"""Which RDF format a file is in."""

import re
from enum import StrEnum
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
    if found := _by_name(named.lower() if named else _extension(filename)):
        return found
    if named:
        raise InputError(f"unknown format {named!r}; use one of {', '.join(FORMATS)}")
    raise InputError(
        f"{filename}: cannot tell the format from the name; "
        "use .ttl, .trig, .nt, .nq, .rdf, .owl or .jsonld, with or without .gz, or name the format"
    )


class OwlSyntax(StrEnum):
    """The syntaxes of OWL that are not RDF."""

    XML = "OWL/XML"
    FUNCTIONAL = "OWL functional syntax"
    MANCHESTER = "Manchester syntax"


_COMMENTS = re.compile(r"(?:\s|#[^\r\n]*)*+")
_XML_START = re.compile(r"<[?!]|<[\w:.-]+\s+[\w:.-]+\s*=|<(?i:html)>")
_XML_PROLOGUE = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+", re.S | re.I
)
_FUNCTIONAL_START = re.compile(r"(?:Prefix|Ontology)\s*\(")
_MANCHESTER_START = re.compile(
    r"Prefix:\s*[\w.-]*:\s*<|Ontology:\s|(?:Class|ObjectProperty|Individual):\s"
)
_JSON_START = re.compile(r'\{\s*"[^"]*"\s*:|\[\s*(?:\{|\]\s*$)|\{\s*\}\s*$')
_TERM = r'(?:<[^<>\s]*>|_:\S+|"(?:[^"\\]|\\.)*"\S*)'
_LINE = re.compile(rf"(?:{_TERM}[ \t]+){{2}}{_TERM}([ \t]+{_TERM})?[ \t]*\.[ \t]*$", re.M)


def detect(filename: str, head: str) -> RdfFormat | OwlSyntax:
    """The format of a file that starts with `head`. The content decides, and then the name."""
    text = head[len(_matched(_COMMENTS, head)) :]
    if text.startswith("version https://git-lfs"):
        raise InputError(f"{filename}: this is a Git LFS pointer, not the data; run `git lfs pull`")
    if _XML_START.match(text):
        root = text[len(_matched(_XML_PROLOGUE, text)) :]
        if re.match(r"<html\b", root, re.I):
            raise InputError(f"{filename}: this is a web page (HTML), not RDF; download it again")
        is_owl = re.match(r"<(?:[\w.-]+:)?Ontology\b(?![^>]*:about\b)", root)
        return OwlSyntax.XML if is_owl else RdfFormat.RDF_XML
    if _FUNCTIONAL_START.match(text):
        return OwlSyntax.FUNCTIONAL
    if _MANCHESTER_START.match(text):
        return OwlSyntax.MANCHESTER
    if _JSON_START.match(text):
        return RdfFormat.JSON_LD
    named = _by_name(_extension(filename))
    first_line = _LINE.match(text.replace("\r", "\n"))
    if named in LINE_FORMATS and not re.match(r"@?(?:prefix|base)\b", text, re.I):
        return RdfFormat.N_QUADS if first_line and first_line[1] else named or RdfFormat.N_TRIPLES
    # TriG includes Turtle and N-Triples.
    return RdfFormat.N_QUADS if first_line and first_line[1] else RdfFormat.TRIG


def _matched(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.match(text)
    return found[0] if found else ""


def _extension(filename: str) -> str:
    return PurePath(filename.lower().removesuffix(".gz")).suffix[1:]


def _by_name(name: str) -> RdfFormat | None:
    return FORMATS.get(EXTENSIONS.get(name, name))
