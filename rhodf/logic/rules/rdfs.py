"""The strict rules of ρdf⊥."""

from rhodf.logic.kinds import CLASS, ENDS, KINDS, PROPERTY
from rhodf.logic.rules.rule import Rule, RuleSet
from rhodf.rdf.vocabulary import DOMAIN, RANGE, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE

_LINK = ("?x", "?p", "?y")

PROPERTY_LIFT = Rule(
    "property lift", (("?p", SUB_PROPERTY_OF, "?q"),), (_LINK,), ("?x", "?q", "?y")
)
CLASS_LIFT = Rule(
    "class lift", (("?A", SUB_CLASS_OF, "?B"),), (("?x", TYPE, "?A"),), ("?x", TYPE, "?B")
)
RDFS_RULES: RuleSet = (
    PROPERTY_LIFT,
    Rule("domain", (("?p", DOMAIN, "?A"),), (_LINK,), ("?x", TYPE, "?A")),
    Rule("range", (("?p", RANGE, "?A"),), (_LINK,), ("?y", TYPE, "?A")),
    CLASS_LIFT,
)

# The rest speak of the schema alone, and proofs cite them. `Hierarchy` works out transitivity.
TRANSITIVITY = {
    kind: Rule(
        f"sub-{kind.name}",
        (("?a", kind.below, "?b"), ("?b", kind.below, "?c")),
        (),
        ("?a", kind.below, "?c"),
    )
    for kind in KINDS
}

# The pairs that these four give are too many to list. `SchemaWithDefaults.admits` decides them
# instead, by looking for a stated pair above the terms in question.
SYMMETRY = {
    kind: Rule("symmetry", (("?a", kind.disjoint, "?b"),), (), ("?b", kind.disjoint, "?a"))
    for kind in KINDS
}
INHERITANCE = {
    kind: Rule(
        "inheritance",
        (("?a", kind.disjoint, "?b"), ("?c", kind.below, "?a")),
        (),
        ("?c", kind.disjoint, "?b"),
    )
    for kind in KINDS
}
EXHAUSTION = {
    kind: Rule("exhaustion", (("?a", kind.disjoint, "?a"),), (), ("?a", kind.disjoint, "?anything"))
    for kind in KINDS
}
CROSSED = {
    end: Rule(
        "crossed",
        (("?p", end, "?A"), ("?q", end, "?B"), ("?A", CLASS.disjoint, "?B")),
        (),
        ("?p", PROPERTY.disjoint, "?q"),
    )
    for end in ENDS
}
