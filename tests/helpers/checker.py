"""Replays a proof step by step. It shares no code with the engine."""

import math
from itertools import chain

from reference import BOT_C, BOT_P, BOTTOM, DOM, RANGE, SC, SP, STRICT_FORM, TYPE, is_value
from support import spell


def conclusion(proof):
    return spell(proof.subject), spell(proof.predicate), spell(proof.object)


def defaults_in(proof):
    """The defaults that a proof leans on. Those of infinite rank yield strict emptiness."""
    if proof.rule == "default":
        return {conclusion(proof)}
    return set().union(*(defaults_in(p) for p in proof.premises if proof.rule != "infinite rank"))


def as_read(proof):
    """A step that leans on defaults shows an inclusion as typical; the rules read it as strict."""
    s, p, o = conclusion(proof)
    return (s, STRICT_FORM.get(p, p), o) if defaults_in(proof) else (s, p, o)


def follows(rule, premises, triple):
    below = {bottom: name for name, bottom in BOTTOM.items()}
    match rule, premises:
        case "sub-class" | "sub-property", [(a, p, b), (b2, p2, c)]:
            return (
                p == p2 == (SC if rule == "sub-class" else SP) and b == b2 and triple == (a, p, c)
            )
        case "property lift", [(p, sp, q), (x, p2, y)]:
            return (sp, p2, triple) == (SP, p, (x, q, y))
        case "class lift", [(a, sc, b), (x, p, a2)]:
            return (sc, p, a2, triple) == (SC, TYPE, a, (x, TYPE, b))
        case "domain", [(p, end, a), (x, p2, _)]:
            return (end, p2, triple) == (DOM, p, (x, TYPE, a))
        case "range", [(p, end, a), (_, p2, y)]:
            return (end, p2, triple) == (RANGE, p, (y, TYPE, a)) and not is_value(y)
        case "symmetry", [(a, bottom, b)]:
            return bottom in below and triple == (b, bottom, a)
        case "inheritance", [(a, bottom, b), (c, p, a2)]:
            return (p, a2, triple) == (below[bottom], a, (c, bottom, b))
        case "exhaustion", [(a, bottom, a2)]:
            return bottom in below and a == a2 and triple[:2] == (a, bottom)
        case "crossed", [(p, end, a), (q, end2, b), disjoint]:
            ends_agree = end == end2 and end in (DOM, RANGE)
            return ends_agree and (disjoint, triple) == ((a, BOT_C, b), (p, BOT_P, q))
    return False


def is_clash(premises):
    *members, (a, bottom, b) = premises
    one, other = members[0], members[-1]
    if bottom == BOT_C:
        return (one, other) == ((one[0], TYPE, a), (one[0], TYPE, b))
    return bottom == BOT_P and (one, other) == ((one[0], a, one[2]), (one[0], b, one[2]))


def is_instance(rule, premises, triple):
    """Of a rule that is given as patterns."""
    patterns, meaning = [*rule.schema, *rule.data, rule.conclusion], {}
    words = zip(chain(*patterns), chain(*premises, triple), strict=True)
    return all(meaning.setdefault(w, t) == t if w[0] == "?" else w == t for w, t in words)


def replay(proof, reference, own_rules=()):
    for premise in proof.premises:
        replay(premise, reference, own_rules)
    premises = [as_read(premise) for premise in proof.premises]
    if proof.rule == "clash":
        assert is_clash(premises)
    elif proof.rule == "asserted":
        assert conclusion(proof) in reference.asserted
        assert not premises
    elif proof.rule == "default":
        assert premises == [conclusion(proof)]
        assert proof.rank == reference.ranks[conclusion(proof)]
    elif proof.rule == "cases":
        assert len(premises) > 1
        assert set(premises) == {as_read(proof)}
    elif proof.rule == "infinite rank":
        assert premises == [conclusion(proof)]
        assert {reference.ranks[d] for d in defaults_in(proof.premises[0])} <= {math.inf}
    elif own := [rule for rule in own_rules if rule.name == proof.rule]:
        assert is_instance(own[0], premises, as_read(proof)), (proof.rule, premises)
    else:
        assert follows(proof.rule, premises, as_read(proof)), (proof.rule, premises)
