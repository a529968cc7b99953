"""SELECT results as real endpoints write them.

Oxigraph's reader refuses a label such as `nodeID://b1`, an IRI or a language tag that is odd but
that RDF's grammars allow, and a key after the bindings.
"""

import json
from typing import Any, NamedTuple, TypeAlias
from xml.etree import ElementTree

from rhodf.rdf.terms import literal, named_node

_XML_RESULTS = "{http://www.w3.org/2005/sparql-results#}"
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_XML_DIRECTION = "{http://www.w3.org/2005/11/its}dir"
_POSITIONS = ("subject", "predicate", "object")


class SentTerm(NamedTuple):
    """A term as it was sent. Some endpoints tell apart what RDF does not, and count it twice."""

    kind: str
    """`uri`, `bnode`, `literal` or `triple`."""
    value: str = ""
    datatype: str = ""
    language: str = ""
    direction: str = ""
    parts: tuple["SentTerm", ...] = ()


SentSolution: TypeAlias = dict[str, SentTerm]


class MalformedError(Exception):
    """An answer that is not the result of a SELECT query."""


def solutions_in(answer: bytes, is_xml: bool) -> list[SentSolution]:
    try:
        return _from_xml(answer) if is_xml else _from_json(answer)
    except KeyError as error:
        raise MalformedError(f"it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, SyntaxError, RecursionError) as error:
        raise MalformedError(error) from None


def _from_json(answer: bytes) -> list[SentSolution]:
    return [
        {name: _json_term(term) for name, term in bindings.items()}
        for bindings in json.loads(answer)["results"]["bindings"]
    ]


def _json_term(term: dict[str, Any]) -> SentTerm:
    kind, value = term["type"], term["value"]
    if kind == "triple":
        return SentTerm(kind, parts=tuple(_json_term(value[position]) for position in _POSITIONS))
    return _plain_term(
        kind, value, term.get("datatype", ""), term.get("xml:lang", ""), term.get("its:dir", "")
    )


def _from_xml(answer: bytes) -> list[SentSolution]:
    results = ElementTree.fromstring(answer).find(f"{_XML_RESULTS}results")
    if results is None:
        raise KeyError("results")
    return [{binding.attrib["name"]: _xml_term(binding) for binding in row} for row in results]


def _xml_term(holder: ElementTree.Element) -> SentTerm:
    [term] = holder
    kind = term.tag.removeprefix(_XML_RESULTS)
    if kind == "triple":
        holders = {child.tag.removeprefix(_XML_RESULTS): child for child in term}
        return SentTerm(kind, parts=tuple(_xml_term(holders[position]) for position in _POSITIONS))
    attributes = (term.get(name, "") for name in ("datatype", _XML_LANG, _XML_DIRECTION))
    return _plain_term(kind, term.text or "", *attributes)


def _plain_term(kind: str, value: str, *attributes: str) -> SentTerm:
    if kind == "typed-literal":  # a draft of the format had it, and Virtuoso still does
        kind = "literal"
    if kind not in ("uri", "bnode", "literal"):
        raise ValueError(f"{kind!r} is no kind of term")
    if not all(isinstance(text, str) for text in (value, *attributes)):
        raise ValueError(f"{value!r} is not text")
    datatype, language, direction = attributes
    return SentTerm(kind, value, datatype, language, direction)


def spelling_of(term: SentTerm) -> str:
    """As in N-Triples. Raises `ValueError` for what that could not hold."""
    if term.kind == "bnode":
        return f"_:b{term.value.encode().hex()}"
    if term.kind == "triple":
        return f"<<( {' '.join(map(spelling_of, term.parts))} )>>"
    try:
        if term.kind == "uri":
            return str(named_node(term.value))
        if not term.language:
            return str(literal(term.value, term.datatype))
        tagged = literal(term.value, language=term.language)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{term.value[:200]!r} ({error})") from None
    if term.direction not in ("", "ltr", "rtl"):
        raise ValueError(f"the direction {term.direction!r}")
    return f"{tagged}--{term.direction}" if term.direction else str(tagged)
