"""The one reading of a SPARQL request, by the grammar of SPARQL 1.2.

Oxigraph never sees the user's text. It gets the tokens that were read here, apart and with every
name written out, so it cannot split them in another way. No library does this job: rdflib's
parser, Lark's and tree-sitter's grammars know only SPARQL 1.1, and pyoxigraph shows no syntax tree.
"""

from rhodf.rdf.tokens import Token, error_at
from rhodf.sparql.queries import parse_query
from rhodf.sparql.syntax import (
    GraphOperation,
    Modification,
    Node,
    Operation,
    Pattern,
    Query,
    written,
)
from rhodf.sparql.templates import fill, variables_in
from rhodf.sparql.updates import parse_update

__all__ = [
    "GraphOperation",
    "Modification",
    "Node",
    "Operation",
    "Pattern",
    "Query",
    "Token",
    "error_at",
    "fill",
    "parse_query",
    "parse_update",
    "variables_in",
    "written",
]
