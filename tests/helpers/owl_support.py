"""Helpers for the tests of the OWL bridge."""

from importlib.util import find_spec

import pytest

import dl_bridge

needs_owl = pytest.mark.skipif(not find_spec("jpype"), reason="install the owl extra")

USUALLY = 'Annotation(<urn:x-rhodf:defeasible> "true"^^xsd:boolean)'


def functional(*axioms, name="http://e/o"):
    return f"Prefix(:=<http://e/>)\nOntology(<{name}>\n" + "\n".join(axioms) + "\n)\n"


def strictly(low, high):
    return f"SubClassOf({low} {high})"


def usually(low, high, priority=None):
    note = (
        "" if priority is None else f'Annotation(<urn:x-rhodf:priority> "{priority}"^^xsd:integer)'
    )
    return f"SubClassOf({USUALLY} {note} {low} {high})"


def no(class_):
    return f"ObjectComplementOf({class_})"


def some(property_, class_="owl:Thing"):
    return f"ObjectSomeValuesFrom({property_} {class_})"


def reasoner(*axioms, **options):
    kb = dl_bridge.OwlReasoner(**options)
    kb.load(data=functional(*axioms))
    return kb


def local_names(terms):
    return sorted(term.value.replace("#", "/").rpartition("/")[2] for term in terms)


MENINGITIS = [
    strictly(":BactMen", ":Men"),
    strictly(":VirMen", ":Men"),
    usually(":Men", no(":Fatal")),
    usually(":BactMen", ":Fatal"),
]
