"""Free defaults: the paper's examples, independent exceptions, and trying every subset."""

import os
import random
import re
from collections import Counter

import pytest
from owl_support import local_names, needs_owl
from random_alco import Maker
from support import PREFIXES, column, rhodf

import dl_bridge
from benchmarks.owl_examples import below, both, diamonds, document, is_in, linked, no, only, some
from benchmarks.small_domains import EverySubset, manchester
from dl_bridge import Answer, InconsistentError
from rhodf import InputError
from sparql_ext import query

pytestmark = needs_owl

ONTOLOGIES = 400 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 40


def free(axioms, defaults, **options):
    kb = dl_bridge.OwlReasoner(semantics="free-defaults", **options)
    kb.load(data=document(axioms, defaults))
    return kb


def listed(kb):
    names = (
        (e.default, *(i.value.rpartition("/")[2] for i in e.individuals)) for e in kb.exceptions()
    )
    return sorted(names)


def subrole(low, high):
    return "SubObjectPropertyOf", low, high


SPOUSES = [
    subrole("aWife", "aSpouse"),
    *(("SymmetricObjectProperty", role) for role in ("aSpouse", "bSpouse")),
    below(some("aSpouse", "aFemale"), "aMale"),
    below(some("aSpouse", "aMale"), "aFemale"),
    ("DisjointClasses", "aMale", "aFemale"),
    *(("EquivalentClasses", f"a{sex}", f"b{sex}") for sex in ("Male", "Female")),
    linked("john", "aWife", "mary"),
    linked("mike", "bSpouse", "david"),
    is_in("john", "aMale"),
    is_in("mary", "aFemale"),
    is_in("mike", "bMale"),
    is_in("david", "bMale"),
    is_in("anna", "bFemale"),
]
SAME_SPOUSES = [("EquivalentObjectProperties", "aSpouse", "bSpouse")]


def test_the_spouses():
    kb = free(SPOUSES, SAME_SPOUSES)
    assert kb.ask("john bSpouse mary")
    assert not kb.ask("john bSpouse mary", strict=True)
    assert not kb.ask("mike aSpouse david")
    default = "bSpouse SubPropertyOf aSpouse"
    assert listed(kb) == [(default, "david", "mike"), (default, "mike", "david")]
    assert all(found.always and "aMale" in " ".join(found.because) for found in kb.exceptions())
    assert column(query(kb, "SELECT ?x { ?x :bSpouse [] }")) == ["david", "john", "mary", "mike"]
    assert column(query(kb, "SELECT ?x { ?x :aSpouse [] }")) == ["john", "mary"]
    assert "[default, of john and mary]" in kb.explain("john bSpouse mary").text
    assert "There is an exception" in kb.explain("mike aSpouse david").text


@pytest.mark.parametrize("is_disjoint", [True, False])
def test_the_kennedys(is_disjoint):
    axioms = [is_in("jfk", "Airport"), below("Airport", "Place")]
    axioms += [is_in("kennedy", "President"), below("President", "Person")]
    axioms += [below(both("Person", "Place"), "owl:Nothing")] * is_disjoint
    kb = free(axioms, [below(("ObjectOneOf", "jfk"), ("ObjectOneOf", "kennedy"))])
    assert bool(kb.ask("jfk SameAs kennedy")) == (not is_disjoint)
    assert bool(query(kb, "ASK { :jfk owl:sameAs :kennedy }")) == (not is_disjoint)
    assert len(kb.exceptions()) == is_disjoint


def test_defaults_reach_unnamed_elements():
    assert free([is_in("x", some("r", "A"))], [below("A", "B")]).ask("x Type r some B")
    kb = free([is_in("x", some("r", "A"))], [subrole("r", "s"), subrole("s", "r")])
    assert kb.ask("x Type s some A")
    assert kb.ask("s some A SubClassOf r some A")


def test_a_successor_may_be_a_named_exception():
    kb = free([is_in("x", some("r", "A")), is_in("y", both("A", no("B")))], [below("A", "B")])
    assert not kb.ask("x Type r some B")
    assert kb.ask("A and not B SubClassOf {y}")


def test_there_may_be_no_consistent_set():
    axioms = [is_in("x", both(no("A"), some("r", both("A", no("B")))))]
    with pytest.raises(InconsistentError, match="no set of exceptions") as raised:
        free(axioms, [below("A", "B")]).ask("x Type B")
    assert "A SubClassOf B  [default, of whatever has no name]" in raised.value.axioms


def test_calls_grow_with_the_exceptions():
    calls = []
    for exceptions in (10, 20):
        kb = free(*diamonds(200, exceptions))
        assert kb.ask("i199 Type Pacifist")
        assert not kb.ask("i0 Type Pacifist")
        assert not kb.ask("i0 Type not Pacifist")
        calls.append(kb.checks)
    assert calls[1] < 2.5 * calls[0] < 1500


def test_an_island_that_needs_an_individual_of_another():
    axioms, defaults = diamonds(3, 2)
    kb = free([*axioms, is_in("i2", some("r", both("Quaker", no("Pacifist"))))], defaults)
    assert not any(kb.ask(f"i{n} Type {c}") for n in (0, 1) for c in ("Pacifist", "not Pacifist"))
    assert kb.ask("i2 Type r some Republican") is Answer.NO
    assert ("Quaker SubClassOf Pacifist", "i2") in listed(kb)


def test_a_conflict_that_only_some_choices_meet():
    axioms, defaults = diamonds(2, 2)
    axioms += [below("Pacifist", only("knows", "Calm"))]
    kb = free(axioms, [*defaults, below("Quaker", no("Calm"))])
    assert not kb.ask("i1 Type not Calm")
    assert ("Quaker SubClassOf not (Calm)", "i1") in listed(kb)


def test_a_tangle_past_the_budget_is_undecided():
    axioms, defaults = diamonds(30, 30)
    kb = free([*axioms, below("Quaker", only("knows", "Quaker"))], defaults, budget=1)
    kb.load(data=document([is_in("friend", "Quaker")]))
    assert kb.ask("friend Type Pacifist") is Answer.UNDECIDED
    assert kb.ask("i0 Type Pacifist") is not Answer.YES
    assert kb.ask("i0 Type Quaker") is Answer.YES


def test_twins_around_a_hub():
    axioms = [is_in(f"i{n}", "Quaker") for n in range(60)] + [("FunctionalObjectProperty", "in")]
    axioms += [is_in(f"i{n}", "Republican") for n in range(20)]
    axioms += [linked(f"i{n}", "in", "hub") for n in range(60)]
    kb = free(axioms, diamonds(0, 0)[1])
    assert kb.ask("i59 Type Pacifist")
    assert kb.checks < 1000


def test_twins_may_conflict_with_each_other():
    axioms = [is_in(name, both("Quaker", "Republican")) for name in "abc"]
    axioms += [("DifferentIndividuals", *"abc"), *(linked("hub", "has", name) for name in "abc")]
    axioms += [is_in("hub", "ObjectMaxCardinality(2 :has :Pacifist)"), linked("hub", "has", "d")]
    axioms += [is_in("d", both("Quaker", "Other")), *(is_in(name, no("Other")) for name in "abc")]
    kb = free(axioms, diamonds(0, 0)[1])
    assert not kb.ask("d Type Pacifist")  # two of the three may have taken the places


def test_many_mappings_of_individuals():
    axioms = [is_in(f"a{n}", "Place" if n < 5 else "Person") for n in range(40)]
    axioms += [is_in(f"b{n}", "Person") for n in range(40)] + [below("Place", no("Person"))]
    same = [("EquivalentClasses", *(("ObjectOneOf", f"{x}{n}") for x in "ab")) for n in range(40)]
    kb = free(axioms, same)
    assert [bool(kb.ask(f"a{n} SameAs b{n}")) for n in (4, 5)] == [False, True]
    assert len(kb.exceptions()) == 10


def random_case(seed):
    rng = random.Random(seed)
    has_roles = seed % 2
    make = Maker(rng, "ABC", "rs", list("ab" if has_roles else "abc"))
    nominals = 0.08 * (seed % 5 == 0)
    axioms = [make.inclusion(nominals) for _ in range(rng.randint(0, 2))]
    axioms += [make.fact(nominals) for _ in range(rng.randint(2, 5))]
    defaults = {below(rng.choice("ABC"), make.concept(1, nominals)) for _ in range(2)}
    if has_roles:
        s = rng.choice(["s", "s", ("ObjectInverseOf", "s")])
        axioms += [linked("a", "r", "b"), is_in(rng.choice("ab"), only("s", make.concept(0, 0)))]
        # With an inverse too, some would have only infinite models, which brute force misses.
        axioms += [("FunctionalObjectProperty", "s")] * (rng.random() < 0.4 and s == "s")
        defaults = {
            min(defaults, key=str),
            subrole("r", s),
            rng.choice([subrole("r", s), subrole("s", "r")]),
        }
    else:
        if seed % 4:  # b and c are twins
            axioms = [a for a in axioms if not {"b", "c"} & set(re.findall(r"\w+", str(a)))]
            axioms += [linked("a", "r", name) for name in "bc"] + [
                ("FunctionalObjectProperty", "s")
            ]
            axioms += [is_in("a", rng.choice([only, some])("r", make.concept(1, 0)))]
        axioms += [
            is_in(name, both("A", "B")) for name in ("bc" if seed % 4 else rng.sample("abc", 2))
        ]
        defaults = {min(defaults, key=str), below("A", "C"), below("B", no("C"))}
    return make, axioms, sorted(defaults - {*axioms}, key=str)


def test_random_ontologies_agree_with_trying_every_subset():
    seen = Counter()
    for seed in range(ONTOLOGIES):
        make, axioms, defaults = random_case(seed)
        expected = EverySubset(axioms, defaults, make.individuals, len(make.individuals) + 4)
        kb = free(make.declarations() + axioms, defaults)
        seen[min(len(expected.exceptions), 2)] += 1
        if not expected.exceptions:
            with pytest.raises(InconsistentError):
                kb.ask("a Type A")
            continue
        for question in [make.question() for _ in range(5)]:
            assert bool(kb.ask(manchester(question))) == expected.entail(question), (seed, question)
        for name in make.classes:
            members = [i for i in make.individuals if expected.entail(is_in(i, name))]
            assert column(query(kb, f"SELECT ?x {{ ?x a :{name} }}")) == members, seed
        if seed % 5 == 1:
            names = Counter(names for _, names in set().union(*expected.exceptions))
            assert Counter(found[1:] for found in listed(kb)) == names, seed
    assert all(seen[count] for count in range(3))


def test_properties_in_turtle_and_of_data():
    kb = dl_bridge.OwlReasoner(semantics="free-defaults")
    kb.load(
        data=f"""{PREFIXES}
        :name a owl:DatatypeProperty ; rhodf:typicallySubPropertyOf :title .
        :title a owl:DatatypeProperty ; rdfs:domain :Book . :Book owl:disjointWith :Person .
        :emma :name "Emma" . :jane a :Person ; :name "Jane" .
        :title rdfs:subPropertyOf :text . :novel owl:sameAs :emma ."""
    )
    assert local_names(kb.instances("Book")) == ["emma", "novel"]
    assert column(query(kb, "SELECT ?x { ?x :text ?text }")) == ["emma", "novel"]
    assert listed(kb) == [("name SubPropertyOf title", "jane")]


def test_a_transitive_property():
    axioms = [("TransitiveObjectProperty", "s"), linked("a", "r", "b"), linked("b", "r", "c")]
    assert free(axioms, [subrole("r", "s")]).ask("a s c")
    with pytest.raises(InputError, match=r"`Transitive.* s` is in the way"):
        free([*axioms, subrole("s", "t")], [subrole("t", "r")])


def test_the_commands(tmp_path):
    (file := tmp_path / "in.ofn").write_text(document(SPOUSES, SAME_SPOUSES))
    assert rhodf("dl", "exceptions", file).stdout.startswith(
        "exception  david and mike, to bSpouse"
    )
    asked = "dl", "ask", file, "-q", "john bSpouse mary"
    assert rhodf(*asked, "--semantics", "free-defaults").stdout.startswith("yes")
    for other in "rational", "circumscription":
        refused = rhodf(*asked, "--semantics", other)
        assert (refused.exit_code, "--semantics free-defaults" in refused.stderr) == (2, True)
