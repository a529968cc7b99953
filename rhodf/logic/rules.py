"""The strict rules of ρdf⊥, as patterns. A word that starts with `?` is a variable."""

from dataclasses import dataclass

from rhodf.vocabulary import (
    DOMAIN,
    RANGE,
    SUB_CLASS_OF,
    SUB_PROPERTY_OF,
    TYPE,
    Triple,
)


@dataclass(frozen=True)
class Rule:
    name: str
    premises: tuple[Triple, ...]
    conclusion: Triple
    resource: str | None = None
    """A variable that must not stand for a literal or a triple term."""


def is_variable(word: str) -> bool:
    return word[0] == "?"


PROPERTY_LIFT = Rule(
    "property lift", (("?p", SUB_PROPERTY_OF, "?q"), ("?x", "?p", "?y")), ("?x", "?q", "?y")
)
DOMAIN_RULE = Rule("domain", (("?p", DOMAIN, "?A"), ("?x", "?p", "?y")), ("?x", TYPE, "?A"))
RANGE_RULE = Rule(
    "range", (("?p", RANGE, "?A"), ("?x", "?p", "?y")), ("?y", TYPE, "?A"), resource="?y"
)
CLASS_LIFT = Rule(
    "class lift", (("?A", SUB_CLASS_OF, "?B"), ("?x", TYPE, "?A")), ("?x", TYPE, "?B")
)

INSTANCE_STAGES = ((PROPERTY_LIFT,), (DOMAIN_RULE, RANGE_RULE), (CLASS_LIFT,))
"""The rules that join one schema triple with one triple of data.

On a closed schema one pass in this order reaches the fixpoint, unless `rdf:type` itself has a
super-property, a domain or a range.
"""
