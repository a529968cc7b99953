"""Variables that are given their values before a request runs."""

from collections import Counter

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import BNode, Graph, Literal, Namespace
from support import column, loaded

from rhodf import ParseError
from sparql_ext import query, update

E = Namespace("http://e/")
NUMBERS = ":a :n 1 . :b :n 4 . :c :n 9 ."
NODES = [E.a, E.b, E.c, BNode("blank")]


def both_stores():
    links = [(s, E.p, o) for at, s in enumerate(NODES) for o in NODES[at:] if (s, o) != (E.a, E.c)]
    numbers = [(s, E.n, Literal(n)) for at, s in enumerate(NODES) for n in (at, 2 * at + 1)]
    graphs = Graph(store="RhoDF"), Graph(store="Memory")
    for graph in graphs:
        graph += links + numbers
    return graphs


def pattern(rng, depth=2):
    """Binds ?s and ?n, and may use the node ?x and the number ?k anywhere."""
    test = rng.choice(["?n<?k&&?n>0", "?s != ?x", "BOUND(?x)", "?n IN (?k, 1)", "?n + ?k > 4"])
    link = rng.choice(["?s :p ?x", "?x :p ?s", "?s :p ?s . ?x :n ?k", "?s :p ?x ; :n ?k"])
    forms = ["?s :n ?n", f"?s :n ?n . {link}", f"?s :n ?n FILTER({test})"]
    if depth:
        inner = pattern(rng, depth - 1)
        forms += [
            f"{{ {inner} }} UNION {{ {pattern(rng, depth - 1)} }}",
            f"?s :n ?n OPTIONAL {{ {link} ; :n ?m }} FILTER(BOUND(?m) || ?n = 0)",
            f"?s :n ?n FILTER {rng.choice(['', 'NOT'])} EXISTS {{ {link} }}",
            f"?s :n ?n MINUS {{ {link} }}",
            "?s :n ?m BIND(?m - ?k AS ?n)",
            f"{{ SELECT ?s ?n {{ {inner} }} }}",
            f"SELECT ?s (SUM(?n) + ?k AS ?sum) {{ {inner} }} GROUP BY ?s HAVING(SUM(?n) > ?k)",
        ]
    chosen = rng.choice(forms)
    return f"{{ {chosen} }} ?s :n ?n" if chosen.startswith("SELECT") else chosen


def test_generated_queries_equal_rdflibs_own_store():
    graphs, sizes = both_stores(), []

    @settings(max_examples=200)
    @given(rng=st.randoms(use_true_random=True))
    def compare(rng):
        text = rng.choice(
            [
                "SELECT ?s ?n ?x { WHERE }",
                "SELECT DISTINCT (?n + ?k AS ?t) (isBlank(?x) AS ?b) { WHERE }",
                "SELECT ?s (SUM(?n) - ?k AS ?t) { WHERE ?s :p ?s } GROUP BY ?s",
                "SELECT ?s ?x { WHERE } GROUP BY ?s HAVING(MAX(?n) >= ?k && ?s != ?x)",
                "SELECT ?x (COUNT(*) AS ?c) { WHERE } GROUP BY ?x",
                "SELECT ?n { WHERE } ORDER BY ABS(?n - ?k) ?n LIMIT 2",
                "CONSTRUCT { ?x :has ?n, ?k } { WHERE }",
                "ASK { WHERE }",
            ]
        ).replace("WHERE", f"{{ {pattern(rng)} }}")
        values = {"x": rng.choice(NODES), "k": Literal(rng.randrange(5))}
        results = [graph.query(text, initNs={"": E}, initBindings=values) for graph in graphs]
        ours, theirs = (Counter(result) for result in results)
        assert ours == theirs, (text, values)
        sizes.append(len(ours))

    compare()
    assert sum(map(bool, sizes)) > len(sizes) / 2


@pytest.mark.parametrize("value", ["_:b", ":a", "<<( :a :b :c )>>"])
@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?x {}",
        "SELECT * { FILTER(BOUND(?x)) }",
        "SELECT ?x (COUNT(*) AS ?c) { ?s :none ?o }",
        "SELECT ?x { SELECT (COUNT(*) AS ?c) { ?s :n ?o } }",
        "SELECT (OBJECT(<<( :s :p ?x )>>) AS ?y) (SUM(?o) AS ?c) { ?s :n ?o }",
        "SELECT ?y { { SELECT (SAMPLE($x) AS ?y) { ?s :n ?o } HAVING(BOUND(?x)) } }",
    ],
)
def test_every_sort_of_term_arrives(text, value):
    kb = loaded(NUMBERS)
    [quad] = ox.parse(f"PREFIX : <http://e/> :s :p {value} .", ox.RdfFormat.TURTLE)
    assert [row[0] for row in query(kb, text, substitutions={"x": value})] == [quad.object]


def test_describe():
    described = query(loaded(NUMBERS), "DESCRIBE ?x", substitutions={"x": ":b"})
    assert [triple.object.value for triple in described] == ["4"]


@pytest.mark.parametrize(
    "where",
    [
        "?s :n ?n FILTER(?n<?x&&?n>0)",
        "?s :n ?n { SELECT ?s { ?s :n ?m } GROUP BY ?s HAVING(SUM(?m) < ?x) }",
        "?s :n ?n FILTER NOT EXISTS { ?s :n ?m FILTER(?m >= ?x) }",
        "?s :n ?n { SELECT (COALESCE(?x, 100) AS ?limit) (COUNT(*) AS ?c) {} } FILTER(?n < ?limit)",
    ],
)
def test_a_delete_removes_no_more_than_it_says(where):
    kb = loaded(NUMBERS)
    update(
        kb,
        f"DELETE {{ ?s :n ?n }} INSERT {{ :d :n ?x }} WHERE {{ {where} }}",
        substitutions={"x": "5"},
    )
    assert column(query(kb, "SELECT ?n { ?s :n ?n }")) == ["5", "9"]


def test_a_variable_that_the_query_sets_itself():
    kb, given = loaded(NUMBERS), {"x": "1"}
    text = "SELECT (-?n AS ?x) { ?s :n ?n } ORDER BY (?x + 0)"
    assert [row["x"].value for row in query(kb, text, substitutions=given)] == ["-9", "-4", "-1"]
    with pytest.raises(ParseError, match=r"column 17: \?x is given a value beforehand"):
        query(kb, "ASK { BIND(2 AS ?x) }", substitutions=given)
