"""SELECT queries to one endpoint, with retries and redirects."""

import base64
import http.client
import string
import time
import urllib.request
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeAlias
from urllib.error import URLError
from urllib.parse import parse_qsl, quote, urlencode, urljoin, urlsplit

from rhodf.errors import EndpointError, InputError, notify, printable
from rhodf.remote.results import MalformedError, SentSolution, solutions_in

_Fields: TypeAlias = list[tuple[str, str]]

_LONGEST_GET = 1500
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30.0
_MOST_REDIRECTS = 10
_REDIRECTS = (301, 302, 303, 307, 308)
_DEFAULT_PORTS = {"http": 80, "https": 443}
_PUBLIC_FIELDS = ("query", "entailment", "default-graph-uri", "named-graph-uri")
"""Any other may hold a key."""
_HEADERS = {
    "Accept": "application/sparql-results+json, application/sparql-results+xml;q=0.9",
    "User-Agent": "rhodf",
}


class _StatusError(Exception):
    """An answer with a status other than success."""

    def __init__(self, response: http.client.HTTPResponse) -> None:
        self.status = response.status
        self.headers = response.headers
        message = f"HTTP {response.status} {response.reason}"
        if response.headers.get_content_type() != "text/html":
            message += f": {response.read(2000).decode(errors='replace')}"
        super().__init__(message.removesuffix(": "))


class _BadRedirectError(Exception):
    """A redirect that is not followed."""


_FAILURES = (OSError, http.client.HTTPException, MalformedError, _StatusError, _BadRedirectError)


@dataclass(frozen=True)
class Endpoint:
    """The address of a SPARQL endpoint, with how to sign in and how long to try."""

    url: str
    user: str | None = None
    password: str | None = None
    token: str | None = None
    timeout: float = 60
    retries: int = 3
    _notices: set[str] = field(default_factory=set, init=False, compare=False)

    def __post_init__(self) -> None:
        if not _origin(self.url):
            raise InputError("an endpoint's address is http:// or https://, and then a host")
        if urlsplit(self.url).username:
            raise InputError("give the endpoint's user and password apart from its address")
        if self.token and not (self.token.isascii() and self.token.isprintable()):
            raise InputError("the endpoint's token has a line break, or a character outside ASCII")

    @property
    def name(self) -> str:
        return _without_parameters(self.url)

    def select(self, text: str) -> list[SentSolution]:
        pause, attempts = _FIRST_PAUSE, 0
        while True:
            attempts += 1
            try:
                return self._following_redirects(text)
            except _FAILURES as error:
                if attempts > self.retries or not _is_transient(error):
                    tries = f" after {attempts} attempts" if attempts > 1 else ""
                    raise EndpointError(f"{self.name}: {self._in_words(error)}{tries}") from None
                time.sleep(min(_pause_asked_for(error, pause), _LONGEST_PAUSE))
                pause *= 2

    def _following_redirects(self, text: str) -> list[SentSolution]:
        """urllib would turn a POST into a GET with no query, or not follow it at all."""
        address, fields = self.name, [("query", text), *_parameters(self.url)]
        if "entailment" not in dict(fields):
            # From rhodf itself, a guess must not come back as a fact. Others ignore the parameter.
            fields.append(("entailment", "none"))
        for _ in range(_MOST_REDIRECTS):
            try:
                return self._send(address, fields)
            except _StatusError as answer:
                if answer.status not in _REDIRECTS or "Location" not in answer.headers:
                    raise
                address = _target(address, answer.headers["Location"])
                if answer.status == 303 and "query" not in dict(_parameters(address)):
                    with suppress(*_FAILURES):  # it is where the result lies, or else the endpoint
                        return self._fetch(address)
        raise _BadRedirectError("it redirects in a circle")

    def _send(self, address: str, fields: _Fields) -> list[SentSolution]:
        present = dict(_parameters(address))
        if "query" in present:
            return self._fetch(address)
        is_short = len(dict(fields)["query"]) < _LONGEST_GET
        form = urlencode(self._fields_for(address, [f for f in fields if f[0] not in present]))
        if is_short:
            return self._fetch(f"{address}{'&' if '?' in address else '?'}{form}")
        return self._fetch(address, form.encode())

    def _fields_for(self, address: str, fields: _Fields) -> _Fields:
        private = sorted({name for name, _ in fields if name not in _PUBLIC_FIELDS})
        if not private or _origin(address) == _origin(self.url):
            return fields
        notice = (
            f"{self.name} redirects to {_without_parameters(address)}, which is asked without "
            f"the address's {', '.join(private)}; give that address to pass them on"
        )
        if notice not in self._notices:
            self._notices.add(notice)
            notify(notice)
        return [(name, value) for name, value in fields if name in _PUBLIC_FIELDS]

    def _fetch(self, address: str, form: bytes | None = None) -> list[SentSolution]:
        request = urllib.request.Request(_in_ascii(address), form, _HEADERS)
        if _origin(address) == _origin(self.url) and (credentials := self._credentials()):
            request.add_header("Authorization", credentials)
        with _opener().open(request, timeout=self.timeout) as response:
            if not 200 <= response.status < 300:
                raise _StatusError(response)
            if response.headers.get("X-SQL-State"):  # how Virtuoso admits that it gave up midway
                raise TimeoutError("the endpoint gave up, and sent part of its answer")
            return solutions_in(response.read(), "xml" in response.headers.get_content_type())

    def _credentials(self) -> str | None:
        if self.user:
            pair = f"{self.user}:{self.password or ''}"
            return f"Basic {base64.b64encode(pair.encode()).decode()}"
        return f"Bearer {self.token}" if self.token else None

    def _in_words(self, error: Exception) -> str:
        if isinstance(error, MalformedError):
            return f"the answer is not SPARQL results ({error})"
        words = str(error.reason if isinstance(error, URLError) else error)
        keys = [f"{n}={value}" for n, value in _parameters(self.url) if n not in _PUBLIC_FIELDS]
        for secret in filter(None, (*keys, self.token, self.password)):  # an error may echo them
            words = words.replace(secret, "…")
        return printable(" ".join(words.split())[:400])


def _opener() -> urllib.request.OpenerDirector:
    """It speaks only HTTP, and leaves every status to the caller."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.ProxyHandler())
    opener.add_handler(urllib.request.HTTPHandler())
    opener.add_handler(urllib.request.HTTPSHandler())
    return opener


def _origin(address: str) -> tuple[str, str, int] | None:
    """`None` unless it is a usable HTTP address."""
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.scheme in _DEFAULT_PORTS and parts.hostname:
            host = parts.hostname.encode("idna").decode()
            return parts.scheme, host, parts.port or _DEFAULT_PORTS[parts.scheme]
    return None


def _target(address: str, location: str) -> str:
    with suppress(ValueError):
        # Python reads a header as Latin-1, so this gives back the bytes that were sent.
        escaped = quote(location, string.punctuation, "latin-1")
        target = urljoin(address, escaped).partition("#")[0]
        if _origin(target):
            return target
    raise _BadRedirectError("it redirects to an address that is not http:// or https://")


def _in_ascii(address: str) -> str:
    parts = urlsplit(address)
    path, query = (quote(part, string.punctuation) for part in (parts.path, parts.query))
    return parts._replace(
        netloc=parts.netloc.encode("idna").decode(), path=path, query=query
    ).geturl()


def _parameters(address: str) -> _Fields:
    return parse_qsl(urlsplit(address).query)


def _without_parameters(address: str) -> str:
    """For a message: they may hold a key."""
    return urlsplit(address)._replace(query="", fragment="").geturl()


def _is_transient(error: Exception) -> bool:
    if isinstance(error, _StatusError):
        return error.status in (408, 429) or error.status >= 500
    return not isinstance(error, _BadRedirectError)


def _pause_asked_for(error: Exception, otherwise: float) -> float:
    asked = error.headers.get("Retry-After", "") if isinstance(error, _StatusError) else ""
    return int(asked) if asked.isdecimal() else otherwise
