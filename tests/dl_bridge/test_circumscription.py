"""Circumscription: the paper's pizzas, the ways to give a pattern, and brute force."""

import json
import os
import random
from collections import Counter

import pytest
from owl_support import local_names, needs_owl
from random_alco import Maker
from support import DATA, column, rhodf, write

import dl_bridge
from benchmarks import owl_examples as examples
from benchmarks.owl_examples import below, both, document, either, is_in, linked, no, some
from benchmarks.small_domains import Interpretations, has_minimal_counter_model, manchester
from dl_bridge import Answer, InconsistentError, UndecidedError
from rhodf import InputError, Notice
from sparql_ext import query

pytestmark = needs_owl

ONTOLOGIES = 600 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 60


def circumscribed(axioms, defaults=(), **options):
    kb = dl_bridge.OwlReasoner(semantics="circumscription", **options)
    kb.load(data=document(axioms, defaults))
    return kb


def pizzas(offers, **options):
    pattern = dict(zip(("minimise", "fix"), examples.PIZZA_PATTERN, strict=True))
    return circumscribed(examples.PIZZA + examples.OFFERS[offers], **pattern | options)


@pytest.mark.parametrize(
    ("offers", "mild", "satisfiable", "all_mild"),
    [
        ("Giovanni", True, False, True),
        ("Emilio", False, True, False),
        ("Paolo", False, True, False),
        ("Alberto", None, True, False),
        ("Ernesto", None, False, False),
    ],
)
def test_the_pizzas(offers, mild, satisfiable, all_mild):
    kb = pizzas(offers)
    expected = mild, not satisfiable, all_mild
    for question, answer in zip(examples.PIZZA_QUESTIONS, expected, strict=True):
        if answer is not None:
            assert bool(kb.ask(manchester(question))) == answer
            assert not kb.ask(manchester(question), strict=True)


def test_ernesto_with_pizza_varying():
    assert pizzas("Ernesto", fix=()).ask("Pizza SubClassOf not SpicyDish")


def test_a_model_that_a_search_from_the_question_misses():
    axioms = [below("P", some("r", "Ab")), below(both("P", "Ab"), "owl:Nothing")]
    found = circumscribed(axioms, minimise="Ab", fix="P").explain("Ab SubClassOf owl:Nothing")
    assert found.answer is Answer.NO
    abnormal, cause = found.counter_model
    assert (abnormal.classes, cause.classes) == (("Ab",), ("P",))
    assert cause.links == (("r", abnormal.name),)
    assert circumscribed(axioms, minimise="Ab").ask("Ab SubClassOf owl:Nothing")


def test_random_ontologies_agree_with_brute_force():
    answers = Counter()
    for seed in range(ONTOLOGIES):
        rng = random.Random(seed)
        classes, individuals = rng.sample("ABCDE", rng.randint(3, 5)), list("abc"[: seed % 4])
        make = Maker(rng, classes, "rs"[: rng.randint(1, 2)], individuals)
        axioms = [make.inclusion() for _ in range(rng.randint(1, 4))]
        axioms += [make.fact() for _ in range(rng.randint(1, 4) if individuals else 0)]
        count = rng.randint(1, 2)
        pattern = classes[:count], classes[count : count + rng.randint(0, 2)]
        options = {"minimise": pattern[0], "fix": pattern[1], "budget": 5}
        kb = circumscribed(make.declarations() + axioms, **options)
        # Brute force goes through every extension of the fixed classes.
        sizes = range(max(len(individuals), 1), min(len(individuals) + 4, 7 - len(pattern[1])))
        for question in [make.question() for _ in range(6)]:
            asked = axioms, question, individuals, pattern
            try:
                answer = kb.ask(manchester(question))
            except InconsistentError:
                world = Interpretations(sizes[-1], individuals, unique_names=True)
                assert not world.allow(*map(world.holds, axioms)), seed
                break
            answers[answer] += 1
            if answer is Answer.YES:
                assert not any(has_minimal_counter_model(*asked, n) for n in sizes), seed
                answers["only when minimised"] += not kb.ask(manchester(question), strict=True)
            elif answer is Answer.NO:
                size = len(kb.explain(manchester(question)).counter_model)
                assert has_minimal_counter_model(*asked, size), seed
    assert answers[Answer.UNDECIDED] <= 0.05 * (answers[Answer.YES] + answers[Answer.NO])
    assert answers["only when minimised"] > ONTOLOGIES / 4


BIRDS = [below("Bird", either("Flier", "Ab_Bird")), is_in("tweety", "Bird")]
PENGUINS = [*BIRDS, below("Penguin", both("Bird", no("Flier")))]
TRUE = '"true"^^xsd:boolean'


def test_the_three_ways_to_give_a_pattern():
    def penguins_exist(*more, **options):
        return not circumscribed([*PENGUINS, *more], **options).ask("Penguin SubClassOf Nothing")

    def flag(name, class_):
        return "AnnotationAssertion", f"<urn:x-rhodf:{name}>", class_, TRUE

    assert not penguins_exist()
    assert penguins_exist(fix="Penguin")
    assert penguins_exist(flag("fixed", "Penguin"))
    assert penguins_exist(minimise="Flier")
    assert penguins_exist(flag("minimised", "Flier"))
    assert not penguins_exist(flag("fixed", "Penguin"), minimise=["Penguin"])


def test_a_pattern_in_turtle(tmp_path):
    file = write(tmp_path / "in.ttl", ":Sold a owl:Class ; rhodf:minimised true . :a a :Car .")
    asked = "dl", "ask", file, "-q", "a Type not Sold"
    assert rhodf(*asked, "--semantics", "circumscription").stdout.startswith("yes")
    ranked = rhodf(*asked)
    assert ranked.stdout.startswith("no")
    assert "only circumscription uses" in ranked.stderr


def test_ordinary_defaults_get_abnormality_classes():
    axioms = [below("Penguin", both("Bird", no("Flier"))), is_in("tweety", "Bird")]
    kb = circumscribed([*axioms, is_in("pingu", "Penguin")], [below("Bird", "Flier")])
    assert local_names(kb.instances("Flier")) == ["tweety"]
    assert not kb.instances("Flier", strict=True)
    [pingu, *_] = kb.explain("pingu Type Flier").counter_model
    assert (pingu.name, pingu.exception_to) == ("pingu", ("Bird SubClassOf Flier",))
    assert column(query(kb, "SELECT ?x { ?x a :Flier }")) == ["tweety"]
    assert column(query(kb, "SELECT ?x { ?x a :Flier }", entailment="strict")) == []


def test_classes_that_only_minimising_empties():
    kb = circumscribed(PENGUINS)
    found = {local_names([each.term])[0]: each for each in kb.classify()}
    assert local_names(found["Bird"].typically) == ["Flier"]
    assert local_names(found["Penguin"].strictly) == ["Ab_Bird", "Bird"]
    assert local_names(found["Penguin"].typically) == ["Nothing"]
    assert local_names(each.term for each in kb.check().empty_classes) == ["Ab_Bird", "Penguin"]
    assert column(query(kb, "SELECT ?x { ?x owl:disjointWith ?x }")) == []


def test_a_hundred_individuals():
    pattern = dict(zip(("minimise", "fix"), examples.PIZZA_PATTERN, strict=True))
    kb = circumscribed(examples.many_pizzas(100), **pattern)
    mild = kb.instances("Pizza and not SpicyDish")
    assert local_names(mild) == sorted(f"pizza{n}" for n in range(0, 50, 3))


def test_names_are_unique():
    assert circumscribed([*BIRDS, is_in("other", "Bird")]).ask("tweety DifferentFrom other", True)
    with pytest.raises(InconsistentError, match="names are unique") as raised:
        circumscribed([*BIRDS, ("SameIndividual", "tweety", "other")]).ask("tweety Type Bird")
    assert len(raised.value.axioms) == 1


def test_a_tree_of_anonymous_individuals():
    facts = [linked("a", "r", "_:x"), is_in("_:x", "Ab_B"), linked("_:x", "r", "a")]
    kb = circumscribed(facts)
    assert kb.ask("a Type r some (Ab_B and r value a)")
    assert not kb.ask("Ab_B SubClassOf {a}")
    with pytest.raises(InputError, match="anonymous"):
        circumscribed([*facts, linked("b", "r", "_:x")])


def test_axioms_outside_alco(tmp_path):
    beyond = [("TransitiveObjectProperty", "r"), below("Bird", ("ObjectMinCardinality(2 :r)"))]
    (file := tmp_path / "in.ofn").write_text(document(BIRDS + beyond))
    asked = "dl", "ask", file, "-q", "tweety Type Flier", "--semantics", "circumscription"
    refused = rhodf(*asked)
    assert refused.exit_code == 2
    assert "`Bird SubClassOf r min 2" in refused.stderr
    assert "--only-alco" in refused.stderr
    result = rhodf(*asked, "--only-alco")
    assert result.stdout.startswith("yes")
    assert result.stderr.count("notice: left out `") == 2
    with pytest.raises(InputError, match="ALCO"):
        circumscribed([*BIRDS, linked("tweety", "r", "b")]).ask("b Type inverse r some Bird")


def test_out_of_budget_is_undecided():
    kb = pizzas("Giovanni", budget=1e-9)
    assert kb.ask("pizza Type not SpicyDish") is Answer.UNDECIDED
    with pytest.raises(UndecidedError, match="--budget"):
        kb.classify()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimise": "Flyer"}, "did you mean Flier"),
        ({"minimise": "tweety"}, "no class"),
        ({"minimise": "Bird", "fix": "Bird"}, "both minimised and fixed"),
    ],
)
def test_a_bad_pattern(options, message):
    with pytest.raises(InputError, match=message):
        circumscribed(BIRDS, **options).ask("tweety Type Bird")


def test_what_does_not_fit():
    with pytest.raises(InputError, match="go with circumscription"):
        dl_bridge.OwlReasoner(semantics="rational", minimise="A")
    with pytest.raises(InputError, match="ranking needs"):
        circumscribed(BIRDS).ranking()
    with pytest.warns(Notice, match="no class is minimised"):
        circumscribed([is_in("a", "A")]).ask("a Type A")


def test_the_commands(tmp_path):
    (file := tmp_path / "in.ofn").write_text(document(examples.PIZZA + examples.OFFERS["Giovanni"]))

    def run(command, *more):
        pattern = "--minimise", "HotPizza", "--minimise", "VegetarianDish", "--fix", "Pizza"
        result = rhodf("dl", command, file, *pattern, *more)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    assert run("instances", "-q", "Pizza and not SpicyDish") == "pizza\n"
    assert "owl:Nothing" in run("classify")
    assert "<http://e/HotPizza> <urn:x-rhodf:typicallySubClassOf>" in run("materialise")
    assert "pizza" in run("query", "-q", "SELECT ?x { ?x a :VegetarianDish }")
    [told] = json.loads(run("ask", "-q", "shop Type Pizza", "--explain", "--format", "json"))
    assert told["counter_model"][0]["links"][0] == ["offers", "pizza"]


def test_the_example():
    kb = dl_bridge.OwlReasoner(semantics="circumscription")
    kb.load(DATA / "flats.omn")
    assert local_names(kb.instances("Match")) == ["gardenFlat"]
    assert not kb.instances("Match", strict=True)
