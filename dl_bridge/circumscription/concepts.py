"""ALCO in negation normal form, with no trace of Java."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class ClassName:
    """A class or, as a nominal, the class of one individual."""

    iri: str
    is_nominal: bool = False
    is_negated: bool = False


@dataclass(frozen=True)
class And:
    parts: tuple["Concept", ...]


@dataclass(frozen=True)
class Or:
    parts: tuple["Concept", ...]


@dataclass(frozen=True)
class Some:
    role: str
    filler: "Concept"


@dataclass(frozen=True)
class Only:
    role: str
    filler: "Concept"


Concept: TypeAlias = ClassName | And | Or | Some | Only


@dataclass(frozen=True)
class Holds:
    """Of an individual or, with `None`, of every element."""

    individual: str | None
    concept: Concept


@dataclass(frozen=True)
class PropertyAssertion:
    subject: str
    role: str
    object: str


AlcoStatement: TypeAlias = Holds | PropertyAssertion


def negated(concept: Concept) -> Concept:
    match concept:
        case ClassName(iri, is_nominal, is_negated):
            return ClassName(iri, is_nominal, not is_negated)
        case And(parts):
            return Or(tuple(map(negated, parts)))
        case Or(parts):
            return And(tuple(map(negated, parts)))
        case Some(role, filler):
            return Only(role, negated(filler))
        case Only(role, filler):
            return Some(role, negated(filler))


def inclusion(low: Concept, *highs: Concept) -> Holds:
    """Whatever is in `low` is in one of the others."""
    return Holds(None, Or((negated(low), *highs)))
