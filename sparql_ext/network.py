"""Refusing `SERVICE` and `LOAD`."""

import re
from itertools import pairwise

from rhodf.errors import InputError
from rhodf.rdf import tokenise

_ESCAPED_LETTER = re.compile(r"\\(?:u|U0000)00([46][1-9A-Fa-f]|[57][0-9Aa])")
_JOINED = re.compile("(?:service|load)(?:silent)?([^:]+:)", re.IGNORECASE)


class NetworkRefusedError(InputError):
    def __init__(self, message: str = "SERVICE and LOAD are not allowed here") -> None:
        super().__init__(message)


def hints_at_network(text: str) -> bool:
    """Of a request that is not valid, and so never runs: this only decides which error is told.

    Other engines take `\\u004COAD`, or `LOADex:data` where both prefixes are declared, for `LOAD`.
    """
    tokens = list(tokenise(_ESCAPED_LETTER.sub(lambda found: chr(int(found[1], 16)), text)))
    declared = {name.text for keyword, name in pairwise(tokens) if keyword.kind == "PREFIX"}
    joined = filter(None, map(_JOINED.fullmatch, declared))
    return any(token.kind in ("SERVICE", "LOAD") for token in tokens) or any(
        name[1] in declared for name in joined
    )
