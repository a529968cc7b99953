"""Puts the classes of `formats` in the place of rdflib's own. They are imported when used."""

from typing import Any

from rdflib import plugin
from rdflib.parser import Parser
from rdflib.serializer import Serializer

_FORMATS: dict[type[Any], list[str]] = {
    Parser: ["Hextuples", "JsonLD", "N3", "NQuads", "RDFPatch", "Trig", "TriX"],
    Serializer: ["Hextuples", "JsonLD", "Patch", "Trig"],
}


def register_formats() -> None:
    for kind, formats in _FORMATS.items():
        for known in list(plugin.plugins(kind=kind)):
            is_rdflibs = getattr(known, "module_path", "").startswith("rdflib.")
            if is_rdflibs and known.class_name.removesuffix(kind.__name__) in formats:
                plugin.register(known.name, kind, "sparql_ext.plugin.formats", known.class_name)
