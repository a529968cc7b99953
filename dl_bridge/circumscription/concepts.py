"""ALCO in negation normal form, with no trace of Java."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Name:
    """A class or, as a nominal, the class of one individual."""

    iri: str
    is_nominal: bool = False
    is_negated: bool = False


@dataclass(frozen=True)
class All:
    parts: tuple["Concept", ...]


@dataclass(frozen=True)
class Either:
    parts: tuple["Concept", ...]


@dataclass(frozen=True)
class Some:
    role: str
    filler: "Concept"


@dataclass(frozen=True)
class Only:
    role: str
    filler: "Concept"


Concept: TypeAlias = Name | All | Either | Some | Only


@dataclass(frozen=True)
class Holds:
    """Of an individual or, with `None`, of every element."""

    individual: str | None
    concept: Concept


@dataclass(frozen=True)
class Link:
    subject: str
    role: str
    object: str


Statement: TypeAlias = Holds | Link


def negated(concept: Concept) -> Concept:
    match concept:
        case Name(iri, is_nominal, is_negated):
            return Name(iri, is_nominal, not is_negated)
        case All(parts):
            return Either(tuple(map(negated, parts)))
        case Either(parts):
            return All(tuple(map(negated, parts)))
        case Some(role, filler):
            return Only(role, negated(filler))
        case Only(role, filler):
            return Some(role, negated(filler))


def inclusion(low: Concept, *highs: Concept) -> Holds:
    """Whatever is in `low` is in one of the others."""
    return Holds(None, Either((negated(low), *highs)))
