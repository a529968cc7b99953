"""The terminals of SPARQL's grammar, which include those of Turtle's terms."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from rhodf.errors import ParseError
from rhodf.rdf.prefixes import NOT_IN_AN_IRI

AGGREGATES = frozenset("COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT".split())
_FUNCTIONS_BY_ARITY = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (1, 1): """STR LANG LANGDIR DATATYPE IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE
        ENCODE_FOR_URI YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384
        SHA512 isIRI isURI isBLANK isLITERAL isNUMERIC isTRIPLE hasLANG hasLANGDIR SUBJECT
        PREDICATE OBJECT""",
    (2, 2): """LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT sameTerm
        ADJUST""",
    (2, 3): "SUBSTR REGEX",
    (3, 3): "IF STRLANGDIR TRIPLE",
    (3, 4): "REPLACE",
    (0, None): "CONCAT COALESCE",
}
FUNCTIONS: dict[str, tuple[int, int | None]] = {
    name.upper(): arity for arity, names in _FUNCTIONS_BY_ARITY.items() for name in names.split()
}
"""The least and the most arguments of each. Like `LATERAL`, `ADJUST` is Oxigraph's own."""
QUERY_FORMS = frozenset("SELECT ASK CONSTRUCT DESCRIBE".split())
UPDATE_FORMS = frozenset("INSERT DELETE WITH LOAD CLEAR DROP CREATE ADD COPY MOVE".split())
_OTHER_KEYWORDS = """BASE PREFIX VERSION DISTINCT REDUCED AS FROM NAMED WHERE GROUP BY HAVING ORDER
    ASC DESC LIMIT OFFSET VALUES UNDEF OPTIONAL LATERAL GRAPH SERVICE SILENT BIND MINUS UNION FILTER
    NOT IN EXISTS BOUND SEPARATOR DATA USING INTO TO DEFAULT ALL""".split()

OPENING = frozenset({"(", "[", "{", "{|", "<<", "<<("})
CLOSING = frozenset({")", "]", "}", "|}", ">>", ")>>"})

_LETTERS_PAST_ASCII = (
    r"\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    r"\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_MARKS = r"\u00b7\u0300-\u036f\u203f\u2040"


class Token(NamedTuple):
    kind: str
    """A symbol itself, a keyword in capitals, or one of the names in `terminals`."""
    text: str
    start: int


def terminals(is_ascii: bool = False) -> dict[str, str]:
    """Patterns by the kind of token. Those for ASCII alone are far quicker to compile."""
    letter = "A-Za-z" if is_ascii else f"A-Za-z{_LETTERS_PAST_ASCII}"
    inner = f"{letter}_0-9" if is_ascii else f"{letter}_0-9{_MARKS}"
    escaped = r"%[0-9A-Fa-f]{2}|\\[-_~.!$&'()*+,;=/?#@%]"
    tail = rf"(?:\.*+[{inner}-])*+"
    local = rf"(?:[{letter}_0-9:]|{escaped})(?:\.*+(?:[{inner}:-]|{escaped}))*+"
    exponent = "[eE][+-]?[0-9]+"
    keywords = [*AGGREGATES, *FUNCTIONS, *QUERY_FORMS, *UPDATE_FORMS, *_OTHER_KEYWORDS]
    return {
        "variable": rf"[?$][{letter}_0-9][{inner}]*+",
        "name": rf"(?:[{letter}]{tail})?:(?:{local})?",
        "iri": rf"<(?:[^{NOT_IN_AN_IRI}]|\\[uU])*+>",
        "string": "|".join(
            [
                *(rf"{q * 3}(?:[^{q}\\]++|\\.|{q}(?!{q}{q}))*+{q * 3}" for q in "\"'"),
                *(rf"{q}(?:[^{q}\\\r\n]++|\\.)*+{q}" for q in "\"'"),
            ]
        ),
        "blank": rf"_:[{letter}_0-9]{tail}",
        "language": r"@[A-Za-z]+(?:-[A-Za-z0-9]+)*(?:--[A-Za-z]+)?",
        "double": rf"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++){exponent}",
        "decimal": r"[+-]?[0-9]*+\.[0-9]+",
        "integer": r"[+-]?[0-9]+",
        "boolean": "(?ai:true|false)",
        "symbol": r"<<\(|\)>>|<<|>>|\{\||\|\}|\^\^|&&|\|\||[!<>]=|[^A-Za-z]",
        "keyword": f"(?ai:{'|'.join(sorted(keywords, key=len, reverse=True))})",
        "a": "a",
        "unknown": ".",
        "end": r"\Z",
    }


@cache
def _matcher(is_ascii: bool) -> Callable[[str, int], re.Match[str] | None]:
    kinds = "|".join(f"(?P<{kind}>{form})" for kind, form in terminals(is_ascii).items())
    return re.compile(rf"(?:[ \t\r\n]++|#[^\r\n]*+)*+(?:{kinds})", re.DOTALL).match


def token_at(text: str, start: int) -> Token:
    """The next token, which is the longest that fits."""
    found = _matcher(text.isascii())(text, start)
    assert found is not None
    kind = found.lastgroup or ""
    word = found[kind]
    return Token(word.upper() if kind in ("symbol", "keyword") else kind, word, found.start(kind))


def tokenise(text: str) -> Iterator[Token]:
    """For text with no comparison in it: only a parser can tell `<` from the start of an IRI."""
    token = token_at(text, 0)
    while token.kind != "end":
        yield token
        token = token_at(text, token.start + len(token.text))


def error_at(text: str, offset: int, cause: str, name: str) -> ParseError:
    line_start = text.rfind("\n", 0, offset) + 1
    return ParseError(cause, name, text.count("\n", 0, offset) + 1, offset - line_start + 1)
