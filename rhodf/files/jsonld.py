"""JSON-LD as Oxigraph can read it: not too deep, with its contexts inside, and leniently."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate
from typing import Any

import pyoxigraph as ox

from rhodf.errors import ParseError
from rhodf.files.encoding import decoded
from rhodf.files.locating import read_text
from rhodf.files.options import PathLike
from rhodf.files.source import Source
from rhodf.rdf.limits import DEEPEST, too_deep
from rhodf.rdf.prefixes import fault_in_iri, is_name
from rhodf.rdf.terms import fault_in, is_irregular, node, spell

_ALL_BUT_BRACKETS = re.compile(rb'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)
_STEPS = dict.fromkeys(b"[{", 1) | dict.fromkeys(b"]}", -1)
_MOST_CONTEXTS_IN_A_ROW = 10


def self_contained(source: Source) -> bytes:
    content = _shallow(b"".join(source.blocks()), source.name)
    if source.options.contexts and content.strip():
        content = json.dumps(
            _ContextInliner(source.name, source.options.contexts).of(content)
        ).encode()
    if content.strip():
        _parsed(content, source.name, partial(_check_definitions, source.name))
    return content


def _check_definitions(name: str, found: dict[str, Any]) -> dict[str, Any]:
    """Oxigraph recurses for each term that is defined by another."""
    given = found.get("@context")
    for context in given if isinstance(given, list) else [given]:
        if isinstance(context, dict) and len(context) > DEEPEST:
            uses = {term: _mentioned(term, meaning) for term, meaning in context.items()}
            if _depth(uses) > DEEPEST:
                raise too_deep("the definitions of a @context", name)
    return found


def _depth(uses: dict[str, set[str]]) -> int:
    depths: dict[str, int] = {}
    try:
        for term in TopologicalSorter(uses).static_order():
            depths[term] = 1 + max((depths[used] for used in uses.get(term, ())), default=0)
    except CycleError:
        return len(uses)
    return max(depths.values())


def _mentioned(term: str, meaning: object) -> set[str]:
    values = meaning.values() if isinstance(meaning, dict) else [meaning]
    words = [term, *(value for value in values if isinstance(value, str))]
    return {*words, *(word.partition(":")[0] for word in words)} - {term}


def refuse_remote_contexts(source: Source) -> None:
    _ContextInliner(source.name, {}).of(self_contained(source))


def is_about_an_irregular_iri(error: SyntaxError) -> bool:
    quoted = re.search(r"@(?:type|base|vocab)[\w ]* '(.*?)'(?::| must be)", error.msg)
    return bool(quoted and not fault_in_iri(quoted[1]))


def has_irregular(quads: Iterable[ox.Quad]) -> bool:
    terms = {term for quad in mended(quads) for term in quad} - {ox.DefaultGraph()}
    return any(is_irregular(spell(term)) for term in terms)


def without_undefined_keys(content: bytes, quads: Iterable[ox.Quad]) -> bytes:
    """JSON-LD ignores all below such a key. The lenient parser does so only if told."""
    predicates = {quad.predicate.value for quad in quads}
    keys = {key for key in predicates if ":" not in key and "/" not in key and key}
    # A key that is also the end of an IRI may be under a @vocab elsewhere, which null would hide.
    unused = [key for key in keys if not any(p.endswith(key) for p in predicates - keys)]
    document = json.loads(content)
    for top in document if isinstance(document, list) else [document]:
        if isinstance(top, dict):
            own = top.get("@context", [])
            top["@context"] = [dict.fromkeys(unused), *(own if isinstance(own, list) else [own])]
    return json.dumps(document).encode() if unused else content


def mended(quads: Iterable[ox.Quad]) -> Iterator[ox.Quad]:
    """Of the lenient parser's quads, those that N-Quads can hold, with tags in lower case."""
    for quad in quads:
        labels = (term.value for term in quad if isinstance(term, ox.BlankNode))
        if fault_in(quad) or not all(map(is_name, labels)):
            continue
        if isinstance(quad.object, ox.Literal) and quad.object.language:
            yield ox.Quad(quad.subject, quad.predicate, node(str(quad.object)), quad.graph_name)
        else:
            yield quad


def _shallow(content: bytes, name: str) -> bytes:
    depths = accumulate(map(_STEPS.__getitem__, _ALL_BUT_BRACKETS.sub(b"", content)))
    if max(depths, default=0) > DEEPEST:
        raise too_deep("objects and arrays", name)
    return content


def _parsed(content: bytes, name: str, hook: Callable[[Any], Any] | None = None) -> Any:
    try:
        return json.loads(decoded(content, name), object_hook=hook)
    except json.JSONDecodeError as error:
        raise ParseError(f"not valid JSON: {error.msg}", name, error.lineno, error.colno) from None
    except ValueError:
        raise ParseError("a number has too many digits", name) from None


class _ContextInliner:
    """Puts the user's local copy in the place of each context that is named by its address."""

    def __init__(self, name: str, copies: Mapping[str, PathLike]) -> None:
        self._name = name
        self._copies = {address.rstrip("/"): path for address, path in copies.items()}
        self._loaded: dict[str, list[Any]] = {}

    def of(self, content: bytes) -> Any:
        return self._within(_parsed(content, self._name), 0)

    def _within(self, value: Any, hops: int) -> Any:
        if isinstance(value, list):
            return [self._within(item, hops) for item in value]
        if not isinstance(value, dict):
            return value
        inlined = dict(value)
        for key, item in value.items():
            if key == "@context":
                inlined[key] = list(self._contexts(item, hops))
            elif key != "@value":
                inlined[key] = self._within(item, hops)
        return inlined

    def _contexts(self, given: Any, hops: int) -> Iterator[Any]:
        for context in given if isinstance(given, list) else [given]:
            if isinstance(context, str):
                yield from self._load(context, hops)
            elif isinstance(context, dict) and isinstance(context.get("@import"), str):
                imported = self._load(context.pop("@import"), hops)
                terms = {k: v for each in imported for k, v in (each or {}).items()}
                yield terms | self._within(context, hops)
            else:
                yield self._within(context, hops)

    def _load(self, address: str, hops: int) -> list[Any]:
        if (path := self._copies.get(address.rstrip("/"))) is None:
            raise ParseError(
                f"the @context {address} is never fetched or read; "
                f"give a copy with --context {address} FILE",
                self._name,
            )
        if hops > _MOST_CONTEXTS_IN_A_ROW:
            raise ParseError(f"the @context {address} includes itself", self._name)
        if address not in self._loaded:
            copy = _parsed(_shallow(read_text(path).encode(), str(path)), str(path))
            if not isinstance(copy, dict) or "@context" not in copy:
                raise ParseError("it has no @context", str(path))
            self._loaded[address] = list(self._contexts(copy["@context"], hops + 1))
        return self._loaded[address]
