"""Every way of writing a default and a disjointness, and what is refused or ignored."""

import math

import pytest
from support import inferred_in, loaded, materialised, rhodf, triples, write

from rhodf import Notice, RefusedError
from sparql_ext import query

AXIOM = "[] a owl:Axiom; owl:annotatedSource :A; owl:annotatedProperty {}; owl:annotatedTarget :B;"
DEFAULT = ":A rhodf:typicallySubClassOf :B"
SUB_CLASS_AXIOM = ":A rdfs:subClassOf :B . " + AXIOM.format("rdfs:subClassOf")


@pytest.mark.parametrize(
    "default",
    [
        ":A rhodf:typicallySubClassOf :B .",
        ":A rdfs:subClassOf :B {| rhodf:defeasible true |} .",
        ":A rdfs:subClassOf :B ~ :note . :note rhodf:defeasible '1'^^xsd:boolean .",
        f"{SUB_CLASS_AXIOM} rhodf:defeasible true .",
        f"{SUB_CLASS_AXIOM} <http://cair.za.net/defeasible> true .",
        f"{SUB_CLASS_AXIOM} <http://www.cair.za.net/defeasible> 'true' .",
        f"{SUB_CLASS_AXIOM} <http://cair.meraka.org.za/defeasible> true .",
        ":usually rdfs:subPropertyOf rhodf:typicallySubClassOf . :A :usually :B .",
    ],
)
def test_forms_of_a_class_default(default):
    text = f"{default} :x a :A . :y a :A, :C . :B owl:disjointWith :C ."
    kb = loaded(text)
    assert inferred_in(kb.store) == inferred_in(materialised(text))
    assert kb.entails(":x", "a", ":B")
    assert not kb.entails(":x", "a", ":B", strict=True)
    assert not kb.entails(":y", "a", ":B")
    assert not kb.entails(":A", "rdfs:subClassOf", ":B", strict=True)
    assert kb.rank(":A", "rdfs:subClassOf", ":B") == 0
    assert query(kb, "ASK { :A rhodf:typicallySubClassOf :B }")
    assert kb.check().ok


def test_an_annotated_property_default():
    kb = loaded(":p rdfs:subPropertyOf :q {| rhodf:defeasible true |} . :x :p :y .")
    assert inferred_in(kb.store) == (
        set(),
        triples(":x :q :y . :p rhodf:typicallySubPropertyOf :q ."),
    )


@pytest.mark.parametrize("entailment", ["none", "strict", "defeasible"])
def test_an_annotated_triple_is_never_hidden(entailment):
    kb = loaded(":A rdfs:subClassOf :B {| rhodf:defeasible true |} .")
    assert query(kb, "ASK { :A rdfs:subClassOf :B }", entailment)


def test_an_annotated_triple_that_also_follows_strictly_is_stored_once():
    kb = loaded(":A rdfs:subClassOf :C, :B {| rhodf:defeasible true |} . :C rdfs:subClassOf :B .")
    assert kb.entails(":A", "rdfs:subClassOf", ":B", strict=True)
    assert inferred_in(kb.store) == (set(), set())


def test_a_mark_that_is_false_leaves_the_triple_strict():
    kb = loaded(":A rdfs:subClassOf :B {| rhodf:defeasible false |} . :x a :A .")
    assert kb.entails(":x", "a", ":B", strict=True)


def test_a_class_expression_that_protege_wrote_twice():
    restriction = "[ a owl:Restriction; owl:onProperty :has; owl:someValuesFrom :{} ]"
    kb = loaded(f"""
        :A rdfs:subClassOf {restriction.format("Wing")}, {restriction.format("Beak")} . :x a :A .
        [] owl:annotatedSource :A; owl:annotatedProperty rdfs:subClassOf;
           owl:annotatedTarget {restriction.format("Wing")}; rhodf:defeasible true .""")
    ask = "ASK {{ GRAPH rhodf:{} {{ :x a ?c }} ?c owl:someValuesFrom :{} }}"
    assert query(kb, ask.format("defeasible", "Wing"))
    assert query(kb, ask.format("strict", "Beak"))


@pytest.mark.parametrize(
    "disjointness",
    [
        ":A owl:disjointWith :B .",
        ":B owl:complementOf :A .",
        "[] a owl:AllDisjointClasses; owl:members (:C :A :D :B) .",
    ],
)
def test_forms_of_class_disjointness(disjointness):
    text = f"{disjointness} :Both rdfs:subClassOf :A, :B . :x a :A, :B . :y a :A ."
    kb = loaded(text)
    assert kb.entails(":B", "owl:disjointWith", ":A")
    assert kb.entails(":Both", "owl:disjointWith", ":Anything", strict=True)
    assert kb.rank(":Both") == math.inf
    assert [found.term.value for found in kb.check().clashing_individuals] == ["http://e/x"]
    assert inferred_in(kb.store)[0] == triples(":Both owl:disjointWith :Both .")
    every_pair = inferred_in(materialised(text, all_disjointness=True))[0]
    assert triples(":B owl:disjointWith :A . :Both owl:disjointWith :A, :B .") <= every_pair


@pytest.mark.parametrize(
    "disjointness",
    [
        ":p owl:propertyDisjointWith :q .",
        "[] a owl:AllDisjointProperties; owl:members (:r :p :q) .",
        ":p rdfs:range :A . :q rdfs:range :B . :A owl:disjointWith :B .",
    ],
)
def test_forms_of_property_disjointness(disjointness):
    kb = loaded(f"{disjointness} :x :p 1; :q 1, 2 .")
    assert kb.entails(":q", "owl:propertyDisjointWith", ":p")
    [pair] = kb.check().clashing_pairs
    assert (pair.subject.value, pair.object.value) == ("http://e/x", "1")


@pytest.mark.parametrize(
    ("before", "triple"),
    [
        ("", ':A rhodf:typicallySubClassOf "B"'),
        ("", "rdf:type rhodf:typicallySubPropertyOf :p"),
        ("", ":p rhodf:typicallySubPropertyOf rdfs:subClassOf"),
        (":q rdfs:subPropertyOf rdf:type .", ":p rhodf:typicallySubPropertyOf :q"),
        (":A rdfs:subClassOf :B {| rhodf:defeasible 'perhaps' |} .", ":A rdfs:subClassOf :B"),
        (":A rdfs:subClassOf :B {| rhodf:defeasible true, false |} .", ":A rdfs:subClassOf :B"),
        (f"{DEFAULT} {{| rhodf:priority 1.5 |}} .", DEFAULT),
        (f"{DEFAULT} {{| rhodf:priority 'high' |}} .", DEFAULT),
        (f"{DEFAULT} {{| rhodf:priority 1 |}} {{| rhodf:priority 2 |}} .", DEFAULT),
    ],
)
def test_a_refusal_shows_the_file_and_the_triple(before, triple, tmp_path):
    with pytest.raises(RefusedError):
        loaded(f"{before} {triple} .")
    result = rhodf("rank", write(tmp_path / "bad.ttl", f"{before} {triple} ."))
    assert result.exit_code == 2
    assert f"bad.ttl: refused `{triple}`" in result.stderr


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (AXIOM.format("rdfs:subClassOf") + " rhodf:defeasible true .", "is not asserted"),
        (":A owl:disjointWith :B {| rhodf:defeasible true |} .", "can be defaults"),
        (":A rhodf:defeasible true .", "neither an owl:Axiom nor a reifier"),
        (":A rdfs:subClassOf :B {| rhodf:priority 2 |} .", "not a default"),
        (
            "[] a owl:AllDisjointClasses; owl:members _:l . _:l rdf:first :A; rdf:rest _:l .",
            "broken",
        ),
        ("[] a owl:AllDisjointClasses .", "no owl:members"),
        (":A rhodf:typicallySubclassOf :B .", r"\(1\); did you mean typicallySubClassOf"),
        (":A rdfs:subClassOf owl:Nothing .", r"owl:Nothing \(1\)"),
        ("owl:Thing rhodf:typicallySubClassOf :B .", r"owl:Thing \(1\)"),
        (":A rdfs:subclassOf :B .", "subclassOf> .* did you mean rdfs:subClassOf"),
        (":A owl:subClassOf :B .", "did you mean rdfs:subClassOf"),
        (":p <https://www.w3.org/2000/01/rdf-schema#range> :B .", "did you mean rdfs:range"),
        (":p <http://www.w3.org/2000/01/rdf-schemadomain> :B .", "did you mean rdfs:domain"),
        (":A <urn:x-rhodf#typicallySubClassOf> :B .", "did you mean rhodf:typicallySubClassOf"),
        (":p owl:inverseOf :q, :r; a owl:SymmetricProperty .", r"inverseOf \(2\), owl:Symm"),
    ],
)
def test_ignored_input_gets_one_notice(text, notice):
    with pytest.warns(Notice, match=notice) as told:
        loaded(text)
    assert len(told) == 1


def test_a_long_chain_and_a_long_cycle():
    links = [f":C{n} rdfs:subClassOf :C{n + 1} ." for n in range(300)]
    assert len(inferred_in(materialised(" ".join(links[:40])))[0]) == 40 * 39 // 2
    chain = loaded(" ".join(link.replace("rdfs:sub", "rhodf:typicallySub") for link in links))
    assert chain.entails(":C0", "rdfs:subClassOf", ":C300")
    cycle = loaded(" ".join(links[:99]) + ":C99 rdfs:subClassOf :C0 .")
    assert cycle.summary().strict == 100 * 100 - 100
