"""What Turtle's grammar forbids inside a token, and Oxigraph's lenient parser would let through.

The strict parser will not do, since it also refuses the irregular terms that the grammar allows.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain

import pyoxigraph as ox

from rhodf.errors import ParseError
from rhodf.rdf.limits import LONGEST_TERM, too_long
from rhodf.rdf.prefixes import NOT_IN_AN_IRI, SCHEME, fault_in_iri
from rhodf.rdf.vocabulary import RDF

_NO_CHARACTER = r"(?:(?:u|U0000)[dD][89a-fA-F]|[uU]\+)"  # a surrogate, or a number with a sign
_ESCAPED_NOT_IN_AN_IRI = "(?:u|U0000)00(?:[01].|2[02]|3[CEce]|5[CEce]|60|7[B-Db-d])"
_TYPE_OF_TAGGED = rf"\^\^(?:<{RDF}(?:dirL|l)angString>|rdf:(?:dirL|l)angString\b)"
_IRI = (
    rf"[^{NOT_IN_AN_IRI}]*+"
    rf"(?:\\(?!{_NO_CHARACTER}|{_ESCAPED_NOT_IN_AN_IRI})[^{NOT_IN_AN_IRI}]*+)*+>"
)


def _strings(escape: str) -> str:
    """An empty one counts only where it cannot be the start of a long one."""
    return "|".join(
        rf"{q}(?:[^{q}\\\r\n]++|{escape})++{q}|{q * 2}(?=[^{q}])"
        rf"|{q * 3}(?:[^{q}\\]++|{escape}|{q}(?!{q * 2}))*+{q * 3}"
        for q in "\"'"
    )


@cache
def _allowed(iri_start: str) -> re.Pattern[bytes]:
    strings = _strings(rf"\\(?!{_NO_CHARACTER})[^\r\n]")
    plain, escape_in_a_name = r"""[^"'<#\\^]*+""", r"\\[_~.!$&'()*+,;=/?#@%-]"
    token = rf"<{iri_start}{_IRI}|{strings}|<<|#[^\r\n]*+[\r\n]|{escape_in_a_name}"
    token += rf"|(?!{_TYPE_OF_TAGGED})\^"
    return re.compile(f"{plain}(?:(?:{token}){plain})*+".encode())


_CLOSED = re.compile(
    (_strings(r"\\[\s\S]") + rf"|<[^<>\r\n]*+>|\\[\s\S]|{_TYPE_OF_TAGGED}").encode()
)
_OPEN_ON_ITS_LINE = re.compile(rb"""(?!"{3}|'{3})[^\r\n]*+(?=[\r\n])""")
_STAND_IN = b"?forbidden "


def parsed(text: bytes, format: ox.RdfFormat, base_iri: str | None = None) -> list[ox.Quad]:
    """The quads of a few whole lines, by the format's grammar, or the first SyntaxError."""
    screen = TokenScreen("", has_base=base_iri is not None)
    screened = b"".join(screen.blocks([text + b"\n"])).removesuffix(b"\n")
    try:
        return list(ox.parse(screened, format, base_iri=base_iri, lenient=True))
    except SyntaxError as error:
        cause = screen.explained(error)
        raise SyntaxError(cause.msg, (None, cause.lineno, cause.offset, None)) from None


class TokenScreen:
    """Puts a word that the parser refuses in the place of each forbidden token.

    So the first error is still reported first, and a parser can go on after it.
    """

    def __init__(self, name: str, has_base: bool = True) -> None:
        self._name = name
        self._allowed = _allowed("(?!:)" if has_base else f"(?={SCHEME})")
        self._faults: dict[int | None, ParseError] = {}
        self.has_met_a_brace = False
        """Until then there is no named graph, and looking for graph names takes time."""

    def blocks(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        rest, place = b"", (1, 1)
        for block in chain(filter(None, blocks), [b""]):
            if not block and _forbidden_at(rest + b"\n", 0):  # the last line has no end
                block = b"\n"
            text, at = rest + block, 0
            self.has_met_a_brace |= b"{" in block
            while True:
                allowed = self._allowed.match(text, at)
                start = allowed.end() if allowed else at
                token = _forbidden_at(text, start)
                if not token and text.endswith(b"\r", at, start):
                    start -= 1  # its line feed may follow
                passed = text[at:start]
                yield passed
                place, at = _after(passed, *place), start + len(token)
                if not token:
                    break
                self._faults.setdefault(place[0], ParseError(_cause(token), self._name, *place))
                yield _STAND_IN + re.sub(rb"[^\r\n]", b"", token)
                place = _after(token, *place)
            if len(rest := text[at:]) > 2 * LONGEST_TERM:
                raise too_long("a literal or an IRI", self._name, place[0])
        yield rest

    def explained(self, error: SyntaxError) -> SyntaxError:
        """The fault behind the parser's error, if a stand-in caused that."""
        fault = self._faults.get(error.lineno)
        return fault if fault and (error.offset or 0) >= (fault.offset or 0) else error


def _forbidden_at(text: bytes, start: int) -> bytes:
    """Nothing, if the text ends before the token can be judged."""
    found = _CLOSED.match(text, start) or _OPEN_ON_ITS_LINE.match(text, start)
    return found[0] if found else b""


def _cause(token: bytes) -> str:
    text = token.decode(errors="replace")
    if text[0] == "\\":
        return f"{text[1:]!r} cannot be escaped in a name"
    if text[0] == "^":
        return f"a literal without a language tag cannot have the datatype {text[2:]}"
    if escape := re.search(rf"\\{_NO_CHARACTER}..", text):
        return f"the escape {escape[0]} is not a character; nor is half of a surrogate pair"
    if text[0] != "<":
        return "the string is not closed on its line; a line break in it is written \\n"
    iri = re.sub(r"\\(?:u|U0000)([0-9A-Fa-f]{4})", lambda m: chr(int(m[1], 16)), text[1:])
    return fault_in_iri(iri.removesuffix(">")) or "the IRI is not closed on its line"


def _after(text: bytes, line: int, column: int) -> tuple[int, int]:
    """The place where a text ends that starts at the given one."""
    line += text.count(b"\n")
    if b"\r" in text:
        line += text.count(b"\r") - text.count(b"\r\n")
    line_start = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
    return line, (1 if line_start else column) + len(text[line_start:].decode(errors="ignore"))
