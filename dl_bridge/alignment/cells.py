"""Reading the Alignment format.

Matchers write it as XML that is often not valid RDF/XML, so it is read by its elements' local
names. In another RDF syntax it is read by the local names of its predicates.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from xml.parsers import expat

import pyoxigraph as ox

from dl_bridge.names import local_name
from rhodf.files import CheckedXml, OwlSyntax, Source, read_source
from rhodf.rdf import frames, node

_FIELDS = ("entity1", "entity2", "relation", "measure")


@dataclass
class AlignmentCell:
    """One mapping as it is written, with its place in the file."""

    place: str
    fields: dict[str, str] = field(default_factory=dict)


def read_cells(source: Source) -> list[AlignmentCell] | None:
    """`None` if the file is not in this format."""
    if isinstance(source.format, OwlSyntax):
        return None
    return _from_xml(source) if source.format == ox.RdfFormat.RDF_XML else _from_rdf(source)


def _from_xml(source: Source) -> list[AlignmentCell] | None:
    parser, cells, path = expat.ParserCreate("utf-8"), list[AlignmentCell](), list[str]()
    is_alignment = False

    def start(element: str, attributes: dict[str, str]) -> None:
        nonlocal is_alignment
        path.append(name := local_name(element))
        is_alignment |= name == "Alignment"
        given = {local_name(key): value for key, value in attributes.items()}
        if name == "Cell":
            cells.append(AlignmentCell(f"{source.name}, line {parser.CurrentLineNumber}"))
            cells[-1].fields |= {key: given[key] for key in _FIELDS if key in given}
        # EDOAL wraps a named entity in one more element. Anything deeper is a compound.
        elif "Cell" in path[-3:-1] and (entity := given.get("resource") or given.get("about")):
            cells[-1].fields[path[path.index("Cell") + 1]] = entity

    def text(data: str) -> None:
        if path[-2:-1] == ["Cell"]:
            cells[-1].fields[path[-1]] = cells[-1].fields.get(path[-1], "") + data

    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.EndElementHandler = lambda _: path.pop()
    parser.Parse(b"".join(CheckedXml(source).blocks()), True)
    return cells if is_alignment else None


def _from_rdf(source: Source) -> list[AlignmentCell] | None:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for subject, predicate, object_ in frames.triples_of(read_source(source, "")[0]):
        if (name := local_name(predicate[1:-1])) in _FIELDS and "/alignment" in predicate:
            value = node(object_)
            found[subject][name] = str(value) if isinstance(value, ox.Triple) else value.value
    return [
        AlignmentCell(f"{source.name}, cell {cell}", fields) for cell, fields in found.items()
    ] or None
