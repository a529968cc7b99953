"""What lexicographic closure adds to the comparisons with the reference."""

import random
from itertools import combinations

import pytest
from graphs import ordinary_graphs
from hypothesis import given
from hypothesis import strategies as st
from reference import TSC, TSP, Reference
from support import as_ntriples, inferred_in, loaded, rhodf, triples, write

from rhodf import BudgetError
from rhodf.logic.ranking.hitting import HittingSetSolver
from rhodf.logic.ranking.lexicographic import BestSets


@given(graph=ordinary_graphs, rng=st.randoms(use_true_random=True))
def test_priorities_equal_the_reference(graph, rng):
    priorities = {t: rng.randint(-1, 1) for t in graph if t[1] in (TSC, TSP)}
    notes = "".join(f"{' '.join(t)} {{| rhodf:priority {n} |}} ." for t, n in priorities.items())
    for semantics in ("rational", "lexicographic"):
        expected = Reference(graph, semantics, priorities=priorities)
        kb = loaded(as_ntriples(graph) + notes, semantics=semantics)
        assert inferred_in(kb.store) == (expected.strict, expected.defeasible)


@given(graph=ordinary_graphs)
def test_it_includes_rational_closure_for_classes_and_properties(graph):
    rational, lexicographic = (
        {
            t
            for t in inferred_in(loaded(as_ntriples(graph), semantics=s).store)[1]
            if t[1] in (TSC, TSP)
        }
        for s in ("rational", "lexicographic")
    )
    assert rational <= lexicographic


@given(rng=st.randoms(use_true_random=True))
def test_best_sets_without_rdf_equal_trying_every_subset(rng):
    defaults = range(9)
    tiers = {d: (rng.randint(0, 2), rng.randint(0, 1)) for d in defaults}
    conflicts, supports = (
        [frozenset(rng.sample(defaults, rng.randint(1, 3))) for _ in range(rng.randint(1, most))]
        for most in (12, 3)
    )

    def intact(sets):
        return lambda dropped: [s for s in sets if s.isdisjoint(dropped)][:1]

    subsets = (frozenset(s) for size in range(10) for s in combinations(defaults, size))
    admissible = [dropped for dropped in subsets if not intact(conflicts)(dropped)]
    levels = sorted(set(tiers.values()), reverse=True)
    loss = {s: [sum(tiers[d] == tier for d in s) for tier in levels] for s in admissible}
    least = min(loss.values())
    best = [dropped for dropped in admissible if loss[dropped] == least]

    found = BestSets(HittingSetSolver(defaults, tiers.get), intact(conflicts), 60)
    assert found.one() in best
    failing = [dropped for dropped in best if not intact(supports)(dropped)]
    assert found.counterexample(intact(supports)) in (failing or [None])
    assert found.can_keep(0) == any(0 not in dropped for dropped in best)


@pytest.mark.parametrize("tie_together", ["", ":Keen owl:disjointWith :Idle ."])
def test_forty_independent_conflicts(tie_together):
    conflicts = "".join(
        f""":A rhodf:typicallySubClassOf :Dove{n} . :B rhodf:typicallySubClassOf :Hawk{n} .
        :Dove{n} owl:disjointWith :Hawk{n}; rdfs:subClassOf :Keen{n} .
        :Hawk{n} rdfs:subClassOf :Keen{n} . :Keen{n} rdfs:subClassOf :Keen ."""
        for n in range(40)
    )
    kb = loaded(f"{conflicts} {tie_together} :x a :A, :B .", semantics="lexicographic")
    expected = triples(":x a :Keen, " + ", ".join(f":Keen{n}" for n in range(40)) + " .")
    assert {t for t in inferred_in(kb.store)[1] if t[0] == "<http://e/x>"} == expected
    assert len(kb.explain(":x", "a", ":Keen").proof.premises) == 2


def test_a_tangle_past_the_budget_is_an_error_that_names_the_term(tmp_path):
    # The best sets are the largest independent sets of a random graph.
    rng = random.Random(0)
    edges = (rng.sample(range(300), 2) for _ in range(1500))
    text = "".join(f":A{n} rhodf:typicallySubClassOf :B{n} . :x a :A{n} ." for n in range(300))
    text += "".join(f":B{one} owl:disjointWith :B{other} ." for one, other in edges)
    with pytest.raises(BudgetError, match=r"0.2 s for :x, .*--budget.*:A0 rhodf:typically"):
        loaded(text, semantics="lexicographic", budget=0.2)
    source, output = write(tmp_path / "hard.ttl", text), tmp_path / "out.nt"
    result = rhodf(
        "materialise", source, "-o", output, "--semantics", "lexicographic", "--budget", 0.2
    )
    assert result.exit_code == 2
    assert "for :x, " in result.stderr
    assert not output.exists()


def test_sixty_ranks_in_turn():
    chain = "".join(
        f":C{n} rdfs:subClassOf :C{n + 1} ; rhodf:typicallySubClassOf :T{n % 2} ."
        for n in range(60)
    )
    kb = loaded(f"{chain} :T0 owl:disjointWith :T1 . :x a :C0 .", semantics="lexicographic")
    assert kb.rank(":x") == 59
    assert kb.entails(":x", "a", ":T0")
    assert not kb.entails(":x", "a", ":T1")
