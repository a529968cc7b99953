"""Random ontologies: the KLM postulates, and agreement with the RDFS engine."""

import math
from itertools import combinations, product

import pytest
from graphs import CLASSES
from hypothesis import given, settings
from hypothesis import strategies as st
from owl_support import needs_owl, reasoner, strictly, usually
from reference import BOT_C, SC, TSC
from support import as_ntriples, loaded

import dl_bridge
from rhodf.logic.options import SEMANTICS

pytestmark = needs_owl

generators = st.randoms(use_true_random=True)
fewer = settings(max_examples=settings().max_examples // 2)


def expression(rng, depth=2):
    """In functional syntax, and in Manchester syntax."""
    if depth == 0 or rng.random() < 0.45:
        name = rng.choice("ABCD")
        return f":{name}", name
    (one, one_text), (other, other_text) = expression(rng, depth - 1), expression(rng, depth - 1)
    return rng.choice(
        [
            (f"ObjectComplementOf({one})", f"(not {one_text})"),
            (f"ObjectComplementOf({one})", f"(not {one_text})"),
            (f"ObjectIntersectionOf({one} {other} owl:Thing)", f"({one_text} and {other_text})"),
            (f"ObjectUnionOf({one} {other} owl:Nothing)", f"({one_text} or {other_text})"),
            (f"ObjectSomeValuesFrom(:r {one})", f"(r some {one_text})"),
        ]
    )


@fewer
@given(rng=generators)
def test_rational_closure_satisfies_the_klm_postulates(rng):
    declared = [f"Declaration(Class(:{name}))" for name in "ABCD"] + [
        "Declaration(ObjectProperty(:r))"
    ]
    defaults = [(f":{rng.choice('ABCD')}", expression(rng)[0]) for _ in range(5)]
    kb = reasoner(*declared, strictly(":A", ":B"), *(usually(*default) for default in defaults))

    def gives(low, high, strict=False):
        return bool(kb.ask(f"{low} SubClassOf {high}", strict))

    for _ in range(8):
        a, b, c = (expression(rng, 1)[1] for _ in range(3))
        a_b, a_c = gives(a, b), gives(a, c)
        assert gives(a, a)
        assert gives(f"{a} and ({b} or not {b})", c) == a_c  # left logical equivalence
        assert gives(a, f"{b} and {c}") == (a_b and a_c)  # and
        assert a_c or not (a_b and gives(b, c, strict=True))  # right weakening
        assert gives(f"{a} or {b}", c) or not (a_c and gives(b, c))  # or
        if a_b:
            assert gives(f"{a} and {b}", c) == a_c  # cautious monotony, and cut
        if a_c and not gives(a, f"not {b}"):
            assert gives(f"{a} and {b}", c)  # rational monotony


@fewer
@pytest.mark.parametrize("semantics", SEMANTICS)
@given(rng=generators)
def test_on_class_hierarchies_the_bridge_equals_the_rdfs_engine(rng, semantics):
    pairs = list(combinations(CLASSES, 2))
    sizes = {SC: rng.randint(0, 3), BOT_C: rng.randint(1, 3), TSC: rng.randint(2, 7)}
    graph = {(low, p, high) for p, size in sizes.items() for low, high in rng.sample(pairs, size)}
    # A default that repeats a strict triple is no default to the bridge.
    graph -= {(low, TSC, high) for low, p, high in graph if p == SC}
    graph |= {("<http://e/x>", "a", class_) for class_ in rng.sample(CLASSES[:4], 2)}
    rdfs = loaded(as_ntriples(graph), semantics=semantics)
    bridge = dl_bridge.OwlReasoner(semantics=semantics)
    bridge.load(data=as_ntriples(graph))
    if rdfs.check().clashing_individuals:
        with pytest.raises(dl_bridge.InconsistentError):
            bridge.entails("http://e/x", "a", CLASSES[0])
        return
    assert sorted(d.rank for d in bridge.ranking()) == [d.rank for d in rdfs.ranking()]
    classified = {str(found.term): found for found in bridge.classify()}
    for low, high in product(classified, classified):
        expected = rdfs.entails(low, SC, high)
        assert bridge.entails(low, SC, high) == expected
        assert classified[low].rank == rdfs.rank(low)
        if low != high and rdfs.rank(low) < math.inf:
            assert (
                high in map(str, classified[low].strictly + classified[low].typically)
            ) == expected
        assert bridge.entails("http://e/x", "a", high) == rdfs.entails("http://e/x", "a", high)
