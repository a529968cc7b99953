"""Explanations as a user reads them."""

import json

import pytest
from support import BIRDS, CORPUS, ROOT, column, loaded, needs_corpus, rhodf, write

from rhodf import Reasoner, UnknownTermError, as_json
from sparql_ext import query

CASES = ROOT / "tests/cases"


def case(name, semantics="rational"):
    kb = Reasoner(semantics=semantics)
    kb.load(CASES / f"{name}.ttl")
    return kb


def local(term):
    return term.value.rpartition("/")[2]


@pytest.mark.parametrize(
    ("name", "triple", "kind", "default", "opponents", "words"),
    [
        ("birds", ":penguin a :Flier", "overridden", "Bird", ["Penguin"], "more specific"),
        ("birds", ":injured a :Flier", "overridden", "Bird", [], "by strict facts"),
        ("birds", ":Penguin rdfs:subClassOf :Flier", "overridden", "Bird", ["Penguin"], "specific"),
        (
            "birds",
            ":penguin a :Winged",
            "dropped_with_rank",
            "Bird",
            ["Bird", "Penguin"],
            "keep it",
        ),
        ("birds", ":impossible a :Winged", "clash", "Bird", [], "has a clash"),
        ("diamond", ":both a :Dove", "tied", "Quaker", ["Republican"], "neither wins"),
        ("ends", ":traveller :fliesTo :coast", "blocked", "travelsTo", ["Penguin"], "usually is"),
        ("ends", ":torn :fliesTo :coast", "cancelled", "travelsTo", ["digs"], "(:torn, :bank)"),
        ("ends", ":torn a :Flier", "cancelled", "travelsTo", ["digs"], "cancelled"),
        ("properties", ":young :guardianOf :child3", "blocked", "parentOf", [], "strictly is"),
    ],
)
def test_why_not(name, triple, kind, default, opponents, words):
    explanation = case(name).explain(*triple.split())
    [obstacle] = explanation.obstacles
    assert not explanation.holds
    assert (obstacle.kind, local(obstacle.default.subject)) == (kind, default)
    assert [local(opponent.subject) for opponent in obstacle.opponents] == opponents
    assert words in str(explanation)
    assert "are disjoint" in obstacle.reason
    assert explanation.lexicographic_keeps == (kind == "dropped_with_rank")


def test_nothing_suggests_it():
    [obstacle] = loaded(BIRDS).explain(":tweety", "a", ":Penguin").obstacles
    assert (obstacle.kind, obstacle.default) == ("unsupported", None)


def test_a_priority_is_a_tie_under_rational_closure_only():
    question = ":waiting", "a", ":Admitted"
    assert "tied with" in str(case("priorities").explain(*question))
    assert "higher priority" in str(case("priorities", "lexicographic").explain(*question))


def test_one_default_outnumbered_by_two():
    text = """:A rhodf:typicallySubClassOf :X . :B rhodf:typicallySubClassOf :Y, :Z .
        :X owl:disjointWith :Y, :Z . :x a :A, :B ."""
    assert "outnumbered" in str(loaded(text, semantics="lexicographic").explain(":x", "a", ":X"))


def test_a_different_route_in_each_best_set():
    proof = case("diamond", "lexicographic").explain(":both", "a", ":Activist").proof
    assert proof.rule == "cases"
    assert {local(each.premises[0].subject) for each in proof.premises} == {"Quaker", "Republican"}


@pytest.mark.parametrize(
    ("text", "triple", "rules"),
    [
        (":A owl:complementOf :B .", ":A owl:disjointWith :B", ["complement", "asserted"]),
        (
            "[] a owl:AllDisjointClasses; owl:members (:A :B) .",
            ":B owl:disjointWith :A",
            ["all disjoint", "asserted"],
        ),
        (
            ":A rdfs:subClassOf :B {| rhodf:defeasible true |} .",
            ":A rdfs:subClassOf :B",
            ["default", "asserted"],
        ),
        (":A rdfs:subClassOf :B .", ":A rdfs:subClassOf :A", ["reflexivity"]),
        (":A owl:disjointWith :A . :B a :C .", ":A rdfs:subClassOf :B", ["empty", "asserted"]),
    ],
)
def test_steps_that_are_not_rules(text, triple, rules):
    proof, found = loaded(text).explain(*triple.split()).proof, []
    while proof:
        found.append(proof.rule)
        proof = next(iter(proof.premises), None)
    assert found == rules


def test_a_long_chain_gives_a_shallow_proof():
    links = "".join(f":C{n} rhodf:typicallySubClassOf :C{n + 1} ." for n in range(1100))
    explanation = loaded(links + ":x a :C0 .").explain(":x", "a", ":C1100")
    assert json.dumps(as_json(explanation)).count('"default"') == 1100


def test_text_adds_a_label_that_says_more_than_the_name():
    kb = loaded(
        ":x a :C1 . :C1 rdfs:subClassOf :Bird; rdfs:label 'Robin'@en . :Bird rdfs:label 'bird'."
    )
    assert "├─ :C1 (Robin) rdfs:subClassOf :Bird  [asserted]" in str(kb.explain(":x", "a", ":Bird"))


def test_the_library_the_command_and_sparql_agree(birds_file):
    kb = loaded(BIRDS)
    explanation = kb.explain(":pingu", "a", ":Flier")
    assert rhodf("explain", birds_file, "-t", ":pingu a :Flier .").stdout == f"{explanation}\n"
    printed = rhodf("explain", birds_file, "-t", ":pingu a :Flier", "--format", "json").stdout
    assert json.loads(printed) == as_json(explanation)
    asked = query(kb, "SELECT (rhodf:explain(:pingu, rdf:type, :Flier) AS ?why) {}")
    assert column(asked) == [explanation.text]


def test_a_literal_on_the_command_line(tmp_path):
    source = write(tmp_path / "a.ttl", ":p rdfs:subPropertyOf :q . :x :p 'a b.'@en, 1.50 .")
    for literal in ('"a b."@en', "1.50"):
        assert "holds strictly" in rhodf("explain", source, "-t", f":x :q {literal}").stdout


def test_an_unknown_term_gets_the_nearest_names():
    kb = loaded(BIRDS)
    with pytest.raises(UnknownTermError, match=r"unknown term :Pengiun.*did you mean :Penguin"):
        kb.explain(":pingu", "a", ":Pengiun")
    [text] = column(query(kb, "SELECT (rhodf:explain(:twety, rdf:type, :Bird) AS ?why) {}"))
    assert "did you mean :tweety" in text


def test_check_puts_root_causes_first_and_names_the_defaults():
    root, *heirs = case("infinite").check().empty_classes
    assert (local(root.term), root.cause) == ("Odd", None)
    assert ":Odd rhodf:typicallySubClassOf :Hot" in root.reason
    assert "both :Cold and :Hot" in root.reason
    assert [local(heir.cause) for heir in heirs] == ["Odd", "Odd"]


@needs_corpus
def test_the_roots_of_thousands_of_empty_classes():
    kb = Reasoner()
    kb.load(CORPUS / "incoherent/km1500-tbox.owl.gz")
    findings = kb.check().empty_classes
    roots = [finding.term for finding in findings if finding.cause is None]
    assert roots == [finding.term for finding in findings[: len(roots)]]
    assert len(roots) < len(findings) / 4
    for heir in findings[len(roots) :]:
        assert heir.cause in roots
        assert kb.entails(heir.term, "rdfs:subClassOf", heir.cause, strict=True)
