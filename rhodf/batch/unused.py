"""Notices about vocabulary in the input that the engine does not act on."""

from collections import Counter
from collections.abc import Callable, Iterator

import polars as pl

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.errors import suggestion
from rhodf.frames import SPO, O, P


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
    IrreflexiveProperty FunctionalProperty InverseFunctionalProperty NegativePropertyAssertion""",
)
_OWN_TERMS = v.RESERVED_GRAPHS | _terms(
    v.RHODF, "typicallySubClassOf typicallySubPropertyOf defeasible priority"
)
_MOST_LISTED = 6


def unused_vocabulary(quads: pl.DataFrame) -> Iterator[str]:
    predicates = _count(quads["p"], lambda term: term in _UNUSED_PREDICATES)
    types = quads.filter((P == v.TYPE) & frames.among(O, _UNUSED_TYPES))["o"]
    if owl := predicates + _count(types, bool):
        yield f"OWL that is kept but not reasoned with: {_listing(owl, v.OWL, 'owl')}"
    ours = pl.concat(
        quads.lazy().select(term=name).filter(frames.starts_with(pl.col("term"), f"<{v.RHODF}"))
        for name in SPO
    )
    unknown = _count(ours.collect()["term"], lambda term: term not in _OWN_TERMS)
    if unknown:
        names = (_local(term, v.RHODF) for term in _OWN_TERMS)
        hint = suggestion(_local(unknown.most_common(1)[0][0], v.RHODF), names)
        yield f"unknown terms that have no effect: {_listing(unknown, v.RHODF, 'rhodf')}{hint}"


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
