"""Queries and the `rhodf:` functions."""

import asyncio
import warnings
from concurrent.futures import ThreadPoolExecutor

import pyoxigraph as ox
import pytest
from support import BIRDS, column, loaded

from rhodf import InputError, Notice, ParseError, Reasoner
from sparql_ext import functions, query


@pytest.fixture(scope="module")
def kb():
    odd = ":Odd rhodf:typicallySubClassOf :Penguin, :Flier . :zoo { :emu a :Bird }"
    return loaded(BIRDS + odd)


@pytest.mark.parametrize(
    ("entailment", "types", "graphs"),
    [
        ("none", ["Bird", "Penguin"], 1),
        ("strict", ["Bird", "Bird", "Penguin"], 2),
        ("defeasible", ["Bird", "Bird", "Flier", "Penguin", "Winged"], 3),
    ],
)
def test_entailments(kb, entailment, types, graphs):
    text = "SELECT ?c { VALUES ?x { :emu :pingu } ?x a ?c }"
    assert column(query(kb, text, entailment)) == types
    assert (
        len(column(query(kb, "SELECT DISTINCT ?g { GRAPH ?g {?s ?p ?o} }", entailment))) == graphs
    )


def test_a_dataset_in_the_text_or_from_the_caller(kb):
    assert column(query(kb, "SELECT ?x from :zoo { ?x a :Bird }")) == ["emu"]
    assert column(query(kb, "SELECT ?x { ?x a :Bird }", default_graph="rhodf:strict")) == ["pingu"]
    assert not query(kb, "ASK { GRAPH ?g { ?x a :Flier } }", named_graphs=[":zoo"])


def test_from_in_a_string_a_comment_or_a_name_is_no_dataset(kb):
    text = """SELECT ?from { ?from a :Flier # FROM <a>
        FILTER(?from NOT IN ('FROM', :FROM, <x:FROM>)) }"""
    assert column(query(kb, text)) == ["emu", "tweety"]


@pytest.mark.parametrize(
    ("dataset", "options", "is_told"),
    [
        ("FROM :zoo", {}, True),
        ("FROM NAMED :zoo", {}, True),
        ("", {"default_graph": ":zoo"}, True),
        ("FROM :zoo FROM rhodf:strict", {}, False),
        ("FROM :zoo", {"entailment": "none"}, False),
        ("", {"named_graphs": [":zoo"]}, False),
    ],
)
def test_a_named_dataset_says_that_it_has_no_inferences(kb, dataset, options, is_told):
    for reasoner, expected in (kb, is_told), (loaded(":zoo { :emu a :Bird }"), False):
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            query(reasoner, f"ASK {dataset} {{ ?s ?p ?o }}", **options)
        assert ["holds no inferences" in str(notice.message) for notice in told] == [True][
            :expected
        ]


def test_the_stores_own_records_cannot_be_named(tmp_path):
    kb = loaded(BIRDS, store=tmp_path)
    assert not query(kb, "ASK FROM rhodf:state { ?s ?p ?o }")


@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?x { ?x a :Flier }",
        "SELECT ?x { ?x a :Flier FILTER(rhodf:rank(?x) = 0) }",
        "CONSTRUCT WHERE { ?x a :Flier }",
    ],
)
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_results_stay_with_their_thread(tmp_path, text):
    with loaded(BIRDS, store=tmp_path) as kb:
        theirs, ours = asyncio.run(asyncio.to_thread(query, kb, text)), [query(kb, text)]
        for read in list, lambda results: results.serialize():
            with pytest.raises(InputError, match="only in the thread that ran it"):
                read(theirs)
        assert isinstance(theirs, ox.QuerySolutions | ox.QueryTriples)
        with ThreadPoolExecutor(1) as pool:
            assert len(pool.submit(lambda: list(query(kb, text))).result()) == 1
            pool.submit(ours.clear).result()
        assert query(kb, "ASK {}")
    Reasoner(tmp_path).close()


def test_functions_see_the_store_as_it_was_and_keep_the_order():
    kb = loaded(BIRDS)
    rows = query(kb, "SELECT ?x ?no (rhodf:rank(?x) AS ?r) { ?x a :Bird } ORDER BY DESC(?x)")
    kb.add((":tweety", "a", ":Penguin"))
    assert rows.serialize(format=ox.QueryResultsFormat.TSV) == (
        b"?x\t?no\t?r\n<http://e/tweety>\t\t0\n<http://e/pingu>\t\t1\n"
    )


def test_substitutions(kb):
    assert query(kb, "ASK { ?x a :Flier }", substitutions={"x": ":tweety"})
    assert not query(kb, "ASK { ?x a :Flier }", substitutions={"x": ":pingu"})


@pytest.mark.parametrize(
    ("call", "value"),
    [
        ("defeasiblyEntails(:tweety, rdf:type, :Flier)", "true"),
        ("defeasiblyEntails(:Bird, rdfs:subClassOf, :Flier)", "true"),
        ("defeasiblyEntails(:Penguin, rdfs:subClassOf, :Flier)", "false"),
        ("defeasiblyEntails(:Odd, rdfs:subClassOf, :Anything)", "true"),
        ("strictlyEntails(:tweety, rdf:type, :Flier)", "false"),
        ("strictlyEntails(:pingu, rdf:type, :Bird)", "true"),
        ("strictlyEntails(:Flier, owl:disjointWith, :Penguin)", "true"),
        ("rank(:pingu)", "1"),
        ("rank(:Odd)", "INF"),
        ("rank(:Bird, rdfs:subClassOf, :Flier)", "0"),
        ("rank(:Odd, rhodf:typicallySubClassOf, :Flier)", "INF"),
        ("isExceptional(:Penguin)", "true"),
        ("isExceptional(IF(true, :Bird, :Odd))", "false"),
    ],
)
def test_functions_in_both_kinds_of_query(kb, call, value):
    text = f"SELECT (rhodf:{call} AS ?value) {{}}"
    assert column(query(kb, text)) == [value]
    raw = kb.store.query(text, prefixes=dict(kb.prefixes), custom_functions=functions(kb))
    assert column(raw) == [value]


def test_an_infinite_rank_compares_as_a_number(kb):
    assert query(kb, "ASK { FILTER(rhodf:rank(:Odd) > rhodf:rank(:Penguin)) }")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ASK { FILTER(rhodf:rank(:a, :b)) }", r"column 14: rhodf:rank takes \(term\) or"),
        ("ASK { FILTER(<urn:x-rhodf:isExceptional>()) }", "got 0 arguments"),
        ("ASK { FILTER(rhodf:rank('Penguin')) }", "not the literal 'Penguin'"),
        ("ASK { FILTER(rhodf:rank(true)) }", "not the literal true"),
        ("ASK { ?x ?p ?o FILTER(rhodf:rank(?y)) }", r"nothing binds \?y"),
        ("ASK { FILTER(rhodf:strictlyEntails(:a, a, :B)) }", "write rdf:type"),
        ("INSERT DATA { :a :b :c }", "INSERT starts an update"),
        (" # nothing", "the query is empty"),
        ("SELECT (SUM(1) AS ?n) ?x { ?x ?p ?o }", "contains a variable that is unbound"),
        ("ASK FROM <relative> {}", "IRI parsing failed"),
        ("ASK { FILTER(rhodf:rnak(:a)) }", "no function rhodf:rnak; did you mean rank"),
        ("ASK {\n ?s ex:p ?o }", "line 2, column 5: unknown prefix ex:"),
        ("ASK {\n ?s ?o }", "line 2, column .*not valid SPARQL"),
    ],
)
def test_a_bad_query_says_what_is_wrong(kb, text, message):
    with pytest.raises(ParseError, match=message):
        query(kb, text)


def test_other_bad_requests(kb):
    with pytest.raises(InputError, match="<x:f> is not supported"):
        query(kb, "ASK { FILTER(<x:f>(1)) }")
    with pytest.raises(InputError, match="entailment must be one of"):
        query(kb, "ASK {}", "rdfs")


@pytest.mark.parametrize("call", ["rank(?v)", "rank(?v, ?v)", "strictlyEntails(<x:a>, ?v, ?v)"])
def test_wrong_arguments_found_while_running_are_told_once(kb, call):
    name, arguments = call.split("(")
    text = f"SELECT ?r {{ VALUES ?v {{ 1 2 }} BIND(<urn:x-rhodf:{name}>({arguments} AS ?r) }}"
    with pytest.warns(Notice, match=f"rhodf:{name}.*left unbound") as told:
        rows = list(kb.store.query(text, custom_functions=functions(kb)))
    assert [row["r"] for row in rows] == [None, None]
    assert len(told) == 1


def test_a_misspelt_term_in_a_query_gets_a_notice(kb):
    with pytest.warns(Notice, match="did you mean typicallySubClassOf") as told:
        query(kb, "ASK { ?a rhodf:typicalySubClassOf ?b }")
    assert told[0].filename == __file__


def test_the_callers_own_functions(kb):
    own = {ox.NamedNode("x:one"): lambda: ox.Literal(1)}
    assert query(kb, "ASK { FILTER(<x:one>() = rhodf:rank(:pingu)) }", custom_functions=own)
