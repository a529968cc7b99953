"""The strict rules of ρdf⊥, as patterns. A word that starts with `?` is a variable."""

from dataclasses import dataclass
from typing import TypeAlias

from rhodf.logic.kinds import CLASS, ENDS, KINDS, PROPERTY
from rhodf.vocabulary import (
    DOMAIN,
    RANGE,
    SUB_CLASS_OF,
    SUB_PROPERTY_OF,
    TYPE,
    Pattern,
    Triple,
    is_resource,
)

Binding: TypeAlias = dict[str, str]


@dataclass(frozen=True)
class Rule:
    name: str
    premises: tuple[Triple, ...]
    conclusion: Triple
    resource: str | None = None
    """A variable that must not stand for a literal or a triple term."""

    def apply(self, *premises: Triple, **free: str) -> Triple | None:
        """What follows from these very premises. `free` fills a variable that they leave open."""
        binding: Binding | None = {f"?{name}": term for name, term in free.items()}
        for pattern, premise in zip(self.premises, premises, strict=True):
            binding = None if binding is None else unify(pattern, premise, binding)
        if binding is None or (self.resource and not is_resource(binding[self.resource])):
            return None
        subject, predicate, object_ = (binding.get(word, word) for word in self.conclusion)
        return subject, predicate, object_


def is_variable(word: str) -> bool:
    return word[0] == "?"


def unify(pattern: Triple, terms: Pattern, binding: Binding) -> Binding | None:
    """The binding, extended so that the pattern fits the terms; `None` among them fits anything."""
    extended = dict(binding)
    for word, term in zip(pattern, terms, strict=True):
        if (
            term is not None
            and (extended.setdefault(word, term) if is_variable(word) else word) != term
        ):
            return None
    return extended


def substitute(pattern: Triple, binding: Binding) -> Pattern:
    s, p, o = (binding.get(word) if is_variable(word) else word for word in pattern)
    return s, p, o


TRANSITIVITY = {
    kind: Rule(
        f"sub-{kind.name}",
        (("?a", kind.below, "?b"), ("?b", kind.below, "?c")),
        ("?a", kind.below, "?c"),
    )
    for kind in KINDS
}
"""Compiled by `rhodf.logic.hierarchy`."""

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

LIFTS = {CLASS: CLASS_LIFT, PROPERTY: PROPERTY_LIFT}
END_RULES = {DOMAIN: DOMAIN_RULE, RANGE: RANGE_RULE}

Stages: TypeAlias = tuple[tuple[Rule, ...], ...]

INSTANCE_STAGES: Stages = ((PROPERTY_LIFT,), (DOMAIN_RULE, RANGE_RULE), (CLASS_LIFT,))
"""The rules that join one schema triple with one triple of data.

On a closed schema one pass in this order reaches the fixpoint, unless `rdf:type` itself has a
super-property, a domain or a range.
"""

LIFT_STAGES: Stages = ((PROPERTY_LIFT,), (CLASS_LIFT,))
"""Those that leave a triple's subject as it is."""

INSTANCE_RULES = [rule for stage in INSTANCE_STAGES for rule in stage]

# The pairs that these four give are too many to list. `rhodf.logic.schema.Reading.admits` decides
# them instead, by looking for a stated pair above the terms in question.
SYMMETRY = {
    kind: Rule("symmetry", (("?a", kind.disjoint, "?b"),), ("?b", kind.disjoint, "?a"))
    for kind in KINDS
}
INHERITANCE = {
    kind: Rule(
        "inheritance",
        (("?a", kind.disjoint, "?b"), ("?c", kind.below, "?a")),
        ("?c", kind.disjoint, "?b"),
    )
    for kind in KINDS
}
EXHAUSTION = {
    kind: Rule("exhaustion", (("?a", kind.disjoint, "?a"),), ("?a", kind.disjoint, "?anything"))
    for kind in KINDS
}
CROSSED = {
    end: Rule(
        "crossed",
        (("?p", end, "?A"), ("?q", end, "?B"), ("?A", CLASS.disjoint, "?B")),
        ("?p", PROPERTY.disjoint, "?q"),
    )
    for end in ENDS
}
