"""Who may read and who may write."""

import base64
import binascii
import ipaddress
import secrets
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from sparql_ext.server.wire import HttpError


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class AccessPolicy:
    on_loopback: bool = True
    allows_updates: bool = False
    allows_network: bool = False
    token: str | None = None
    origins: tuple[str, ...] = ()
    """Other origins whose pages may read."""
    hosts: tuple[str, ...] = ()
    """Further names of a server on loopback, as behind a proxy."""

    def shares_with(self, origin: str) -> bool:
        return origin in self.origins or "*" in self.origins

    def check_reading(self, headers: Headers) -> None:
        try:
            host = urlsplit(f"//{headers.get('host', 'localhost')}").hostname or ""
        except ValueError:
            raise HttpError(400, "the Host header is not a host") from None
        # A page can point its own name at 127.0.0.1, and would then count as the same origin.
        if self.on_loopback and not is_loopback(host) and host not in map(str.lower, self.hosts):
            raise HttpError(403, "this server does not answer to that host name; see --allow-host")
        if _is_foreign(headers) and not self.shares_with(headers.get("origin", "")):
            raise HttpError(
                403, "pages of other origins may not read from here; see --allow-origin"
            )

    def check_writing(self, headers: Headers) -> None:
        if not self.allows_updates:
            raise HttpError(403, "this server is read-only; start it with --allow-updates")
        site = headers.get("sec-fetch-site", "none")
        if _is_foreign(headers) or site not in ("none", "same-origin"):
            raise HttpError(403, "pages of other origins may not write here")
        if self.token and not secrets.compare_digest(_credential(headers), self.token.encode()):
            raise HttpError(401, "updates need the token, as a bearer token or as a password")


def _is_foreign(headers: Headers) -> bool:
    origin = headers.get("origin")
    return (
        origin is not None and origin.partition("://")[2].lower() != headers.get("host", "").lower()
    )


def _credential(headers: Headers) -> bytes:
    scheme, _, value = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "basic":
        return value.encode("latin-1") if scheme.lower() == "bearer" else b""
    try:
        return base64.b64decode(value).partition(b":")[2]
    except (binascii.Error, ValueError):
        return b""
