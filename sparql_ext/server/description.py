"""The SPARQL service description."""

import pyoxigraph as ox

from rhodf.rdf import RHODF
from sparql_ext.calls import ARITIES
from sparql_ext.server.negotiation import GRAPH_FORMATS, RESULT_FORMATS

SD = "http://www.w3.org/ns/sparql-service-description#"


def describe(endpoint: str, allows_updates: bool, allows_network: bool) -> list[ox.Triple]:
    formats = [f.iri for f in RESULT_FORMATS.values()] + [f.iri for f in GRAPH_FORMATS.values()]
    languages, features = [f"{SD}SPARQL11Query"], [f"{SD}UnionDefaultGraph"]
    if allows_updates:
        languages.append(f"{SD}SPARQL11Update")
    if allows_network:
        features.append(f"{SD}BasicFederatedQuery")
    statements = {
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#type": [f"{SD}Service"],
        f"{SD}endpoint": [endpoint],
        f"{SD}supportedLanguage": languages,
        f"{SD}resultFormat": list(dict.fromkeys(formats)),
        f"{SD}feature": features,
        f"{SD}extensionFunction": [RHODF + name for name in ARITIES],
    }
    service = ox.BlankNode("service")
    return [
        ox.Triple(service, ox.NamedNode(predicate), ox.NamedNode(object_))
        for predicate, objects in statements.items()
        for object_ in objects
    ]
