"""Immutable results. `as_json` gives any of them as plain data with the same field names."""

import math
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import pyoxigraph as ox

from rhodf.ranking.ranks import Rank
from rhodf.terms import Term, spell


@dataclass(frozen=True)
class RankedDefault:
    subject: Term
    predicate: Term
    """`rhodf:typicallySubClassOf` or `rhodf:typicallySubPropertyOf`, however it was written."""
    object: Term
    rank: Rank
    priority: int


@dataclass(frozen=True)
class Finding:
    """An empty class, an empty property or a clashing individual."""

    term: Term
    reason: str


@dataclass(frozen=True)
class PairFinding:
    subject: Term
    object: Term
    reason: str


@dataclass(frozen=True)
class CheckReport:
    """Its length is the number of findings, so it is false when all is well."""

    empty_classes: tuple[Finding, ...]
    empty_properties: tuple[Finding, ...]
    clashing_individuals: tuple[Finding, ...]
    clashing_pairs: tuple[PairFinding, ...]

    def __len__(self) -> int:
        return sum(len(getattr(self, field.name)) for field in fields(self))

    @property
    def ok(self) -> bool:
        return not self


@dataclass(frozen=True)
class Summary:
    """How many triples there are of each sort."""

    asserted: int
    strict: int
    defeasible: int


def as_json(value: object) -> Any:
    """A record as data for `json.dumps`. An IRI is its text, and an infinite rank is "inf"."""
    if is_dataclass(value):
        return {field.name: as_json(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple | list):
        return [as_json(item) for item in value]
    if isinstance(value, ox.NamedNode):
        return value.value
    if isinstance(value, Term):
        return spell(value)
    return "inf" if value == math.inf else value
