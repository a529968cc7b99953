"""Notices about vocabulary in the input that the engine does not act on."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.errors import counted, suggestion
from rhodf.frames import SPO, O, P
from rhodf.prefixes import Prefixes


def _terms(namespace: str, names: str) -> frozenset[str]:
    return frozenset(f"<{namespace}{name}>" for name in names.split())


_UNUSED_PREDICATES = _terms(
    v.OWL,
    """equivalentClass equivalentProperty inverseOf sameAs differentFrom intersectionOf unionOf
    oneOf disjointUnionOf someValuesFrom allValuesFrom hasValue hasSelf cardinality minCardinality
    maxCardinality qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality hasKey
    propertyChainAxiom withRestrictions datatypeComplementOf imports""",
)
_UNUSED_TYPES = _terms(
    v.OWL,
    """TransitiveProperty SymmetricProperty AsymmetricProperty ReflexiveProperty AllDifferent
    IrreflexiveProperty FunctionalProperty InverseFunctionalProperty NegativePropertyAssertion
    Nothing""",
)
_THING, _NOTHING = f"<{v.OWL}Thing>", f"<{v.OWL}Nothing>"
_NEAR_NAMESPACE = re.compile(
    r"<(?:https?://(?:www\.)?w3\.org/(?:1999/02/22-rdf-syntax-ns|2000/01/rdf-schema|2002/07/owl)"
    r"|urn:(?:x-)?rhodf)[#/:]*([\w-]+)>",
    re.IGNORECASE,
)
_BY_LOCAL_NAME = {re.split("[#:]", p)[-1][:-1].lower(): p for p in v.LOGICAL_PREDICATES}
_MOST_LISTED = 6


def unused_vocabulary(quads: pl.DataFrame) -> Iterator[str]:
    used = _count(quads["p"], bool)
    for predicate, count in used.items():
        if meant := _nearly(predicate):
            uses, hint = counted(count, "triple"), Prefixes().shorten(meant)
            yield f"nothing follows from {predicate} ({uses}); did you mean {hint}?"
    predicates = Counter({term: n for term, n in used.items() if term in _UNUSED_PREDICATES})
    inclusions = quads.filter(frames.among(P, (v.SUB_CLASS_OF, v.TYPICALLY_SUB_CLASS_OF)))
    predicates += _count(inclusions["s"], _THING.__eq__) + _count(inclusions["o"], _NOTHING.__eq__)
    types = quads.filter((P == v.TYPE) & frames.among(O, _UNUSED_TYPES))["o"]
    if owl := predicates + _count(types, bool):
        yield f"OWL that is kept but not reasoned with: {_listing(owl, v.OWL, 'owl')}"
    ours = pl.concat(
        quads.lazy().select(term=name).filter(frames.starts_with(pl.col("term"), f"<{v.RHODF}"))
        for name in SPO
    )
    unknown = _count(ours.collect()["term"], lambda term: term not in v.OWN_TERMS)
    if unknown:
        names = (_local(term, v.RHODF) for term in v.OWN_TERMS)
        hint = suggestion(_local(unknown.most_common(1)[0][0], v.RHODF), names)
        yield f"unknown terms that have no effect: {_listing(unknown, v.RHODF, 'rhodf')}{hint}"


def _nearly(predicate: str) -> str | None:
    """The predicate of the logic that was meant, if only its case or its namespace is off."""
    found = _NEAR_NAMESPACE.fullmatch(predicate)
    if not found or predicate in v.LOGICAL_PREDICATES or predicate.startswith(f"<{v.RHODF}"):
        return None
    return _BY_LOCAL_NAME.get(found[1].lower().replace("_", "").replace("-", ""))


def _count(terms: pl.Series, wanted: Callable[[str], bool]) -> Counter[str]:
    return Counter({term: n for term, n in sorted(terms.value_counts().rows()) if wanted(term)})


def _local(term: str, namespace: str) -> str:
    return term[len(namespace) + 1 : -1]


def _listing(counts: Counter[str], namespace: str, prefix: str) -> str:
    listed = [
        f"{prefix}:{_local(t, namespace)} ({n:,})" for t, n in counts.most_common(_MOST_LISTED)
    ]
    more = len(counts) - len(listed)
    return ", ".join(listed) + (f" and {more} more" if more else "")
