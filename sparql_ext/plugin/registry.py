"""Puts the classes of `formats` and `processor` in the place of rdflib's own.

They are imported when used.
"""

from typing import Any

from rdflib import plugin
from rdflib.parser import Parser
from rdflib.query import UpdateProcessor
from rdflib.serializer import Serializer

_FORMATS: dict[type[Any], list[str]] = {
    Parser: ["Hextuples", "JsonLD", "N3", "NQuads", "RDFPatch", "Trig", "TriX"],
    Serializer: ["Hextuples", "JsonLD", "Patch", "Trig"],
    UpdateProcessor: ["SPARQL"],
}


def register_subclasses() -> None:
    for kind, formats in _FORMATS.items():
        module = "processor" if kind is UpdateProcessor else "formats"
        for known in list(plugin.plugins(kind=kind)):
            is_rdflibs = getattr(known, "module_path", "").startswith("rdflib.")
            if is_rdflibs and known.class_name.removesuffix(kind.__name__) in formats:
                plugin.register(known.name, kind, f"sparql_ext.plugin.{module}", known.class_name)
