"""The terminals of Manchester syntax, and a cursor over them."""

import re
from enum import StrEnum, auto
from typing import NamedTuple
from urllib.parse import quote

from rhodf.errors import ParseError, notify
from rhodf.rdf import NOT_IN_AN_IRI


class TokenKind(StrEnum):
    IRI = auto()
    STRING = auto()
    LANGUAGE = auto()
    LABEL = auto()
    """A name in single quotes."""
    MARK = auto()
    WORD = auto()
    """A keyword, a name or a number. Its place tells which."""
    STRAY = auto()
    END = auto()


class ManchesterToken(NamedTuple):
    kind: TokenKind
    text: str
    start: int


def _token_pattern(in_word: str, comment: str, label_prefix: str = "") -> re.Pattern[str]:
    return re.compile(
        rf"""(?:\s++|(?:{comment})[^\r\n]*+)*+
        (?: (?P<iri>      <(?![-+=\d]|\.\d)[^<>"\x00-\x20]*+>)  # `[<5,>1]` holds two facets
          | (?P<string>   "(?:[^"\\]++|\\.)*+")
          | (?P<language> @[A-Za-z]++(?:-[A-Za-z0-9]++)*+(?!{_IN_WORD}))
          | (?P<label>    {label_prefix}'(?:[^'\\]++|\\.)*+')
          | (?P<mark>     [(){{}}\[\],?] | \^\^ | -> | [<>](?:\s*+=)?)
          | (?P<word>     (?![@'])(?:{in_word})++)
          | (?P<stray>    .)
          | (?P<end>      \Z))""",
        re.VERBOSE | re.DOTALL,
    )


_IN_WORD = r"""(?:[^\s(){}\[\],"<>^\#*\\]|\\[_~.\-!$&'()*+,;=/?\#@%])"""
IN_DOCUMENTS = _token_pattern(_IN_WORD, r"\#|(?<![\w-])\*|\*(?!\w)", r"(?:[\w.-]*+:)?")
"""The OWL API also opens a comment with `*`. That of `HLA-A*02` is too doubtful, and is stray."""
IN_QUESTIONS = _token_pattern(rf"{_IN_WORD}|[\#*]", r"\#")
"""There a name may be a bare IRI, or a label such as C#, so only a `#` apart opens a comment."""
_LINE_BREAK = re.compile(r"\r\n?|\n")
_MOST_SHOWN = 80


def _tokens_in(text: str, token_pattern: re.Pattern[str]) -> list[ManchesterToken]:
    """The last one is always the end."""
    tokens = []
    for found in token_pattern.finditer(text):
        kind = TokenKind(found.lastgroup or TokenKind.END)
        tokens.append(ManchesterToken(kind, found[kind], found.start(kind)))
        if kind == TokenKind.END:
            break
    return tokens


def unquoted(quoted: str) -> str:
    """A backslash before any other character stands for itself, as in the pattern `\\d`."""
    return re.sub(r"""\\(["'\\])""", r"\1", quoted[1:-1])


def unescaped(name: str) -> str:
    return name.replace("\\", "")


def quoted_local_name(quoted: str) -> str:
    """The OWL API keeps the quotes in the IRI. What no IRI can hold is percent-encoded."""
    return re.sub(f"[{NOT_IN_AN_IRI}]", lambda found: quote(found[0]), f"'{unquoted(quoted)}'")


class ManchesterCursor:
    def __init__(
        self, text: str, token_pattern: re.Pattern[str], source: str, complaint: str
    ) -> None:
        """An error names the `source`, and its cause follows the `complaint`."""
        self.tokens = _tokens_in(text, token_pattern)
        self.position = 0
        self._text, self._source, self._complaint = text, source, complaint

    def peek(self, ahead: int = 0) -> ManchesterToken:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def take(self) -> ManchesterToken:
        token = self.peek()
        self.position += 1
        return token

    def at(self, *terminals: str, ahead: int = 0) -> bool:
        """Terminals are given in lower case, and match in any case, as they do in Protégé."""
        return self.peek(ahead).text.lower() in terminals

    def accept(self, *terminals: str) -> bool:
        if found := self.at(*terminals):
            self.position += 1
        return found

    def expect(self, terminal: str) -> None:
        if not self.accept(terminal):
            raise self.unexpected(f"`{terminal}`")

    def expect_end(self) -> None:
        if self.peek().kind != TokenKind.END:
            raise self.unexpected("the end")

    def unexpected(self, wanted: str) -> ParseError:
        token = self.peek()
        if token.kind == TokenKind.END:
            return self.error(f"it ends too soon; expected {wanted}")
        if token.text in ('"', "'"):
            return self.error("this quotation mark is never closed")
        if token.text == "*" and token.kind == TokenKind.STRAY:
            return self.error(r"write `\*` in a name, or a space before a comment")
        return self.error(f"{token.text[:_MOST_SHOWN]} cannot stand there; expected {wanted}")

    def error(self, cause: str, token: ManchesterToken | None = None) -> ParseError:
        place = self._place(token or self.peek())
        return ParseError(f"{self._complaint}: {cause}", self._source, *place)

    def notify(self, message: str, token: ManchesterToken) -> None:
        notify(f"{self._source}, line {self._place(token)[0]}: {message}")

    def _place(self, token: ManchesterToken) -> tuple[int, int]:
        lines = _LINE_BREAK.split(self._text[: token.start])
        return len(lines), len(lines[-1]) + 1
