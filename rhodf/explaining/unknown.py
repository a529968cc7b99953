"""Telling a mistyped term from one about which nothing follows."""

import re
from difflib import get_close_matches
from itertools import chain, islice

from rhodf.errors import UnknownTermError
from rhodf.logic.knowledge import Knowledge
from rhodf.rdf import vocabulary as v
from rhodf.rdf.prefixes import Prefixes

_MOST_TRIPLES_SEARCHED = 50_000


def require_known(term: str, knowledge: Knowledge, prefixes: Prefixes) -> None:
    if not v.is_resource(term) or knowledge.mentions(term):
        return
    sample = islice(knowledge.asserted.match(None, None, None), _MOST_TRIPLES_SEARCHED)
    known = set(chain(v.LOGICAL_PREDICATES, *knowledge.schema.terms.values(), *sample))
    by_name: dict[str, list[str]] = {}
    for candidate in sorted(filter(v.is_iri, known)):
        by_name.setdefault(_local_name(candidate), []).append(candidate)
    names = get_close_matches(_local_name(term), by_name, n=3, cutoff=0.7)
    nearest = [prefixes.shorten(candidate) for name in names for candidate in by_name[name]][:3]
    hint = f"; did you mean {' or '.join(nearest)}?" if nearest else ""
    raise UnknownTermError(f"unknown term {prefixes.shorten(term)}: it is in no triple{hint}")


def _local_name(term: str) -> str:
    return re.split(r"[#/:]", term.rstrip(">/"))[-1].casefold()
