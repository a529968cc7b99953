"""The one reading of a SPARQL request, by the grammar of SPARQL 1.2.

Oxigraph never sees the user's text. It gets the tokens that were read here, apart and with every
name written out, so it cannot split them in another way. No library does this job: rdflib's
parser, Lark's and tree-sitter's grammars know only SPARQL 1.1, and pyoxigraph shows no syntax tree.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
