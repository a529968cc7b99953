"""Notices about vocabulary in the input that the engine does not act on."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterable

from rhodf.errors import counted, suggestion
from rhodf.rdf import vocabulary as v
from rhodf.rdf.prefixes import Prefixes
from rhodf.rdf.terms import Quad

_UNUSED_PREDICATES = v.terms_in(
    v.OWL,
    """equivalentClass equivalentProperty inverseOf sameAs differentFrom intersectionOf unionOf
    oneOf disjointUnionOf someValuesFrom allValuesFrom hasValue hasSelf cardinality minCardinality
    maxCardinality qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality hasKey
    propertyChainAxiom withRestrictions datatypeComplementOf""",
)
_NEAR_NAMESPACE = re.compile(
    r"<(?:https?://(?:www\.)?w3\.org/(?:1999/02/22-rdf-syntax-ns|2000/01/rdf-schema|2002/07/owl"
    r"|TR/rdf-schema)|rdfs?|owl|rhodf"
    r"|urn:(?:x-)?rhodf)[#/:]*([\w-]+)>",
    re.IGNORECASE,
)
_BY_LOCAL_NAME = {re.split("[#:]", p)[-1][:-1].lower(): p for p in v.LOGICAL_PREDICATES}
_MOST_LISTED = 6
_MOST_IMPORTS = 20


def unused_in_rows(rows: Collection[Quad]) -> list[str]:
    return unused_vocabulary(Counter(row[1] for row in rows), Counter(row[:3] for row in rows))


def input_notices(
    counts: tuple[Counter[str], Counter[v.Triple]], addresses: Iterable[str | None] = ()
) -> list[str]:
    """From the counts of a survey. `addresses` are those of the files, which an import may name."""
    predicates, notable = counts
    headers = [t for t in notable if t[1] in (v.IMPORTS, v.VERSION_IRI) or t[2] == v.ONTOLOGY]
    return [*unused_vocabulary(predicates, notable), *missing_imports(headers, addresses)]


def missing_imports(headers: Collection[v.Triple], addresses: Iterable[str | None]) -> list[str]:
    """`headers` are the triples that name ontologies and import them."""
    names = [s if p == v.TYPE else o for s, p, o in headers if p != v.IMPORTS]
    given = {name.rstrip("#/") for name in (*(n[1:-1] for n in names), *filter(None, addresses))}
    missing = sorted(
        {o for _, p, o in headers if p == v.IMPORTS and o[1:-1].rstrip("#/") not in given}
    )
    listed = ", ".join(missing[:_MOST_IMPORTS])
    if missing[_MOST_IMPORTS:]:
        listed += f" and {len(missing) - _MOST_IMPORTS:,} more"
    notice = f"imports are never fetched, and these were not among the inputs: {listed}"
    return [notice] if missing else []


def near_misses(predicates: Counter[str]) -> list[str]:
    return [
        f"nothing follows from {predicate} ({counted(count, 'triple')}); "
        f"did you mean {Prefixes().shorten(meant)}?"
        for predicate, count in sorted(predicates.items())
        if (meant := _nearly(predicate))
    ]


def unused_vocabulary(predicates: Counter[str], notable: Counter[v.Triple]) -> list[str]:
    """`notable` counts at least the triples with a `rhodf:` or notable OWL term at either end."""
    notices = near_misses(predicates)
    owl = Counter({term: n for term, n in predicates.items() if term in _UNUSED_PREDICATES})
    ours = Counter({term: n for term, n in predicates.items() if _is_unknown(term)})
    for (subject, predicate, object_), count in notable.items():
        if predicate == v.TYPE and object_ in v.UNUSED_OWL_TYPES:
            owl[object_] += count
        elif predicate in (v.SUB_CLASS_OF, v.TYPICALLY_SUB_CLASS_OF):
            owl.update(dict.fromkeys({subject} & {v.THING} | {object_} & {v.NOTHING}, count))
        ours.update(dict.fromkeys(filter(_is_unknown, (subject, object_)), count))
    if owl:
        notices.append(f"OWL that is kept but not reasoned with: {_listing(owl, v.OWL, 'owl')}")
    if ours:
        names = (_local(term, v.RHODF) for term in v.OWN_TERMS)
        hint = suggestion(_local(ours.most_common(1)[0][0], v.RHODF), names)
        notices.append(
            f"unknown terms that have no effect: {_listing(ours, v.RHODF, 'rhodf')}{hint}"
        )
    return notices


def _is_unknown(term: str) -> bool:
    return term.startswith(f"<{v.RHODF}") and term not in v.OWN_TERMS


def _nearly(predicate: str) -> str | None:
    """The predicate of the logic that was meant, if only a letter or its namespace is off."""
    found = _NEAR_NAMESPACE.fullmatch(predicate)
    if not found or predicate in v.LOGICAL_PREDICATES or predicate.startswith(f"<{v.RHODF}"):
        return None
    name = found[1].lower().replace("_", "").replace("-", "")
    nearest = difflib.get_close_matches(name, _BY_LOCAL_NAME, n=1, cutoff=0.86)
    return _BY_LOCAL_NAME[nearest[0]] if nearest else None


def _local(term: str, namespace: str) -> str:
    return term[len(namespace) + 1 : -1]


def _listing(counts: Counter[str], namespace: str, prefix: str) -> str:
    listed = [
        f"{prefix}:{_local(t, namespace)} ({n:,})"
        for t, n in sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:_MOST_LISTED]
    ]
    more = len(counts) - len(listed)
    return ", ".join(listed) + (f" and {more} more" if more else "")
