"""Questions in Manchester syntax."""

import re
from functools import partial
from typing import NamedTuple

from dl_bridge.files.syntaxes import with_typed_decimals
from dl_bridge.jvm import Java, factory, implement, iri, is_a, java, owl
from dl_bridge.names import KEYWORDS, Names
from dl_bridge.protocol import Probe
from rhodf.errors import InputError, ParseError
from rhodf.vocabulary import RDF, RDFS, XSD

_WORD = re.compile(
    r"""\s*("(?:[^"\\]|\\.)*"(?:@[\w-]+)?|'(?:[^'\\]|\\.)*'|<[^<>\s=][^<>\s]*>|[<>]=?|\^\^|[(){}\[\],]|[^\s(){}\[\],"^<>]+|\S)"""
)
_NOT_A_NAME = re.compile(r'["(){}\[\],^].*|[<>]=?|[+-]?\.?\d[\d.eE+-]*[fF]?', re.DOTALL)
_DATATYPES = {"xsd": XSD, "rdf": RDF, "rdfs": RDFS, "": XSD}
_BARE_DATATYPES = ("integer", "decimal", "float", "string")
_VERBS = ("SubClassOf", "EquivalentTo", "DisjointWith", "Type", "SameAs", "DifferentFrom")
_FORMS = "`C SubClassOf D`, `a Type C`, `a SameAs b` or `a property b`"


class Claim(NamedTuple):
    """That the subject, a class's typical member or an individual, is in a class."""

    subject: Probe
    class_: Java


def claims_of(verb: str, left: Java, right: Java) -> list[Claim]:
    if verb == "Type":
        return [Claim(Probe(left), right)]
    if verb in ("SameAs", "DifferentFrom"):
        same = factory().getOWLObjectOneOf(right)
        return [Claim(Probe(left), same if verb == "SameAs" else same.getObjectComplementOf())]
    ways = [(left, right)] if verb == "SubClassOf" else [(left, right), (right, left)]
    negated = verb == "DisjointWith"
    return [Claim(Probe(inside=(c,)), d.getObjectComplementOf() if negated else d) for c, d in ways]


def link_claim(subject: Java, property_: Java, value: Java) -> Claim:
    make, is_of_data = factory(), is_a(value, "OWLLiteral")
    has_value = make.getOWLDataHasValue if is_of_data else make.getOWLObjectHasValue
    return Claim(Probe(subject), has_value(property_, value))


class Parser:
    def __init__(self, names: Names) -> None:
        self._names = names

    def question(self, text: str) -> list[Claim]:
        words = _WORD.findall(text)
        verbs = {verb.lower(): verb for verb in _VERBS} | {"types": "Type"}
        for at, word in enumerate(words[1:-1], 1):
            # In lower case it could be the name of a property, such as `type`.
            if (verb := verbs.get(word.lower().removesuffix(":"))) and not word.islower():
                left = self._individual if verb in _VERBS[3:] else self._expression
                right = self._individual if verb in _VERBS[4:] else self._expression
                return claims_of(verb, left(words[:at], text), right(words[at + 1 :], text))
        if len(words) < 3 or (len(words) > 3 and not words[2].startswith('"')):
            raise ParseError(f"a question is {_FORMS}", f"`{text}`")
        subject = self._individual(words[:1], text)
        if words[1] in ("a", "type", "rdf:type"):
            return claims_of("Type", subject, self._expression(words[2:], text))
        return claims_of("Type", subject, self._expression([words[1], "value", *words[2:]], text))

    def expression(self, text: str) -> Java:
        return self._expression(_WORD.findall(text), text)

    def subject(self, text: str) -> Probe:
        """A class expression, or else an individual."""
        words = _WORD.findall(text)
        if len(words) == 1 and not _NOT_A_NAME.fullmatch(words[0]):
            entities = self._names.entities(self._names.resolve(words[0]))
            if not any(is_a(entity, "OWLClass") for entity in entities):
                return Probe(self._individual(words, text))
        return Probe(inside=(self._expression(words, text),))

    def _individual(self, words: list[str], text: str) -> Java:
        found = len(words) == 1 and self._entity("OWLNamedIndividual", self._spelt(words[0]))
        if not found:
            raise InputError(f"`{text}`: {' '.join(words)} is not an individual")
        return found

    def _spelt(self, word: str) -> str:
        """A name as a full IRI, and any other word as it is."""
        if word in KEYWORDS or _NOT_A_NAME.fullmatch(word):
            return word
        prefix, _, local = word.rpartition(":")
        if prefix in _DATATYPES and (prefix or word in _BARE_DATATYPES):
            return f"<{_DATATYPES[prefix]}{local}>"
        return word if word.startswith(f"<{XSD}") else f"<{self._names.resolve(word)}>"

    def _entity(self, sort: str, word: str) -> Java | None:
        name = word.strip("<>") if word.startswith("<") else ""
        if sort == "OWLDatatype" and name.startswith(tuple(_DATATYPES.values())):
            return factory().getOWLDatatype(iri(name))
        return next((e for e in self._names.entities(name) if is_a(e, sort)), None)

    def _expression(self, words: list[str], text: str) -> Java:
        spelt = list(map(self._spelt, words))
        parser = java("org.coode.owlapi.manchesterowlsyntax.ManchesterOWLSyntaxEditorParser")(
            factory(), with_typed_decimals(" ".join(spelt).replace(" ^^ ", "^^"))
        )
        sorts = ("Class", "ObjectProperty", "DataProperty", "Datatype", "AnnotationProperty")
        lookups = {f"getOWL{sort}": partial(self._entity, f"OWL{sort}") for sort in sorts}
        lookups["getOWLIndividual"] = partial(self._entity, "OWLNamedIndividual")
        parser.setOWLEntityChecker(implement("expression.OWLEntityChecker", **lookups))
        try:
            return parser.parseClassExpression()
        except owl("expression.ParserException") as error:
            token = str(error.getCurrentToken())
            found = dict(zip(spelt, words, strict=True)).get(token, token)
            dangles = "EOF" in token or (token in KEYWORDS and token == words[-1])
            place = "it ends too soon" if dangles else f"{found} cannot stand there"
            raise ParseError(f"not a class expression: {place}", f"`{text}`") from None
        except java("java.lang.NumberFormatException"):
            raise ParseError("not a class expression: a number is missing", f"`{text}`") from None
