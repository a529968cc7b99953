"""Refusing `SERVICE` and `LOAD`, however they are spelt.

Oxigraph's grammar needs no space around a keyword, so no separate lexer can be trusted to find
one. Its own parser is asked instead: the two words are garbled wherever they occur. A string, a
comment, an IRI or a name stays valid, and a keyword does not.
"""

import re
import secrets
import string
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

import pyoxigraph as ox

from rhodf.errors import InputError
from rhodf.sparql_tokens import tokenise

_WORDS = re.compile("service|load", re.IGNORECASE)
_JOINED = re.compile("(?:service|load)(?:silent)?([^:]+):", re.IGNORECASE)
_ESCAPED_LETTER = re.compile(r"\\(?:u|U0000)00([46][1-9A-Fa-f]|[57][0-9Aa])")


class NetworkRefusedError(InputError):
    def __init__(self, message: str = "SERVICE and LOAD are not allowed here") -> None:
        super().__init__(message)


def require_local(
    text: str, is_update: bool, prefixes: Mapping[str, str], base_iri: str | None
) -> None:
    """Raises `NetworkRefusedError`, or Oxigraph's `SyntaxError` if that is what is wrong."""
    text = _ESCAPED_LETTER.sub(lambda found: chr(int(found[1], 16)), text)
    if not _WORDS.search(text):
        return
    # Random, so that the text cannot declare a prefix that makes the garbled keyword a name.
    letters = [secrets.choice(string.ascii_lowercase[6:11]) for _ in range(2)]
    letters += [secrets.choice(string.ascii_lowercase) for _ in range(4)]

    def garble(found: re.Match[str]) -> str:
        pairs = zip(found[0][1:], letters, strict=False)
        return found[0][0] + "".join(new.upper() if old.isupper() else new for old, new in pairs)

    run = ox.Store().update if is_update else ox.Store().query
    known = {_WORDS.sub(garble, prefix): namespace for prefix, namespace in prefixes.items()}
    try:
        with suppress(RuntimeError):  # it parsed
            run(_WORDS.sub(garble, text), prefixes=known, base_iri=base_iri)
    except SyntaxError:
        if _shows_keyword(text, prefixes):
            raise NetworkRefusedError from None
        raise


def _shows_keyword(text: str, prefixes: Mapping[str, str]) -> bool:
    """Decides only which error is told. `LOADex:data` can be a keyword where `ex:` is declared."""
    tokens = tokenise(text)
    declared = {*prefixes, *(b.text[:-1] for a, b in pairwise(tokens) if a.keyword == "PREFIX")}
    joined = (_JOINED.match(token.text) for token in tokens if token.kind == "name")
    return any(token.kind == "word" and _WORDS.search(token.text) for token in tokens) or any(
        found and found[1] in declared for found in joined
    )
