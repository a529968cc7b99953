"""SELECT queries to one endpoint, through SPARQLWrapper."""

import base64
import http.client
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import parse_qsl, urlsplit, urlunsplit

import pyoxigraph as ox
from SPARQLWrapper import GET, JSON, POST, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import EndPointInternalError, SPARQLWrapperException

from rhodf.errors import EndpointError, InputError
from rhodf.terms import Term

Row: TypeAlias = tuple[Term | None, ...]

_LONGEST_GET = 1500
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30.0


class _Wrapper(SPARQLWrapper):
    def _createRequest(self) -> urllib.request.Request:  # noqa: N802
        request = super()._createRequest()
        # Or urllib would hand the credentials on to wherever it is redirected.
        if credentials := request.headers.pop("Authorization", None):
            request.add_unredirected_header("Authorization", credentials)
        return request


@dataclass(frozen=True)
class Endpoint:
    url: str
    user: str | None = None
    password: str | None = None
    token: str | None = None
    timeout: float = 60
    retries: int = 3

    def __post_init__(self) -> None:
        parts = urlsplit(self.url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise InputError("an endpoint's address starts with http:// or https://")
        if parts.username:
            raise InputError("give the endpoint's user and password apart from its address")

    @property
    def name(self) -> str:
        """Without its parameters, which may hold a key."""
        return urlunsplit(urlsplit(self.url)._replace(query="", fragment=""))

    def select(self, text: str, variables: list[str]) -> list[Row]:
        pause, attempts = _FIRST_PAUSE, 0
        while True:
            attempts += 1
            try:
                return self._once(text, variables)
            except (
                OSError,
                http.client.HTTPException,
                SPARQLWrapperException,
                SyntaxError,
            ) as error:
                if attempts > self.retries or not _may_pass(error):
                    tries = f" after {attempts} attempts" * (attempts > 1)
                    raise EndpointError(f"{self.name}: {_in_words(error)}{tries}") from None
                asked = (
                    error.headers.get("Retry-After", "")
                    if isinstance(error, urllib.error.HTTPError)
                    else ""
                )
                time.sleep(min(int(asked) if asked.isdecimal() else pause, _LONGEST_PAUSE))
                pause *= 2

    def _once(self, text: str, variables: list[str]) -> list[Row]:
        wrapper = _Wrapper(self.name, returnFormat=JSON, agent="rhodf")
        wrapper.setOnlyConneg(True)
        wrapper.timeout = self.timeout  # type: ignore[assignment]
        given = parse_qsl(urlsplit(self.url).query)
        # From rhodf itself, a guess must not come back as a fact. Others ignore the parameter.
        for name, value in given + [("entailment", "none")] * ("entailment" not in dict(given)):
            wrapper.addParameter(name, value)
        if self.user:
            credentials = base64.b64encode(f"{self.user}:{self.password or ''}".encode()).decode()
            wrapper.addCustomHttpHeader("Authorization", f"Basic {credentials}")
        elif self.token:
            wrapper.addCustomHttpHeader("Authorization", f"Bearer {self.token}")
        wrapper.setQuery(text)
        wrapper.queryType = "SELECT"
        wrapper.setMethod(GET if len(text) < _LONGEST_GET else POST)
        with wrapper.query().response as response:
            if response.headers.get("X-SQL-State"):  # how Virtuoso admits that it gave up midway
                raise TimeoutError("the endpoint gave up, and sent part of its answer")
            is_xml = "xml" in response.headers.get_content_type()
            format = ox.QueryResultsFormat.XML if is_xml else ox.QueryResultsFormat.JSON
            solutions = ox.parse_query_results(response.read(), format)
        if not isinstance(solutions, ox.QuerySolutions):
            raise SyntaxError("it is a boolean")
        return [tuple(solution[name] for name in variables) for solution in solutions]


def _may_pass(error: Exception) -> bool:
    if isinstance(error, urllib.error.HTTPError):
        return error.code in (408, 429) or error.code >= 500
    return isinstance(error, EndPointInternalError) or not isinstance(error, SPARQLWrapperException)


def _in_words(error: Exception) -> str:
    if isinstance(error, SyntaxError):
        return f"the answer is not SPARQL results ({error.msg})"
    return " ".join(
        str(
            getattr(error, "reason", None) if type(error) is urllib.error.URLError else error
        ).split()
    )[:400]
