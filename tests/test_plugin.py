"""rhodf inside rdflib."""

import subprocess
import sys
from collections import Counter

import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdflib import RDF, RDFS, BNode, Dataset, Graph, Literal, Namespace, URIRef
from rdflib.compare import isomorphic
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.sparql import prepareQuery, prepareUpdate
from support import BIRDS, PREFIXES, inferred_in, loaded, spelt

from rhodf import Notice, Reasoner, RefusedError, StoreError
from sparql_ext import RhoDFStore, closure

E = Namespace("http://e/")
NODES = [E.a, E.b, BNode("plain"), BNode("with space")]
VALUES = [*NODES, Literal("a"), Literal("a", lang="en"), Literal(1), Literal(True)]
QUERIES = [
    "SELECT ?s ?o { ?s :p ?o }",
    "SELECT ?o { ?s :p ?o OPTIONAL { ?o :q ?z } }",
    "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    "SELECT ?x { { ?x :p ?y FILTER(sameTerm(?x, ?s)) } UNION { ?s :q ?x } }",
    "ASK { ?s :q ?o }",
    "CONSTRUCT { ?s :r ?o } WHERE { ?s :p ?o }",
    "CONSTRUCT WHERE { ?s :q ?o }",
]
UPDATES = [
    "INSERT DATA { :a :p :b }",
    "DELETE WHERE { ?s :q ?o }",
    "DELETE { ?s :p ?o } INSERT { ?s :q ?o } WHERE { ?s :p ?o }",
]


def birds(graph=None):
    graph = Graph(store="RhoDF") if graph is None else graph
    graph.parse(data=PREFIXES + BIRDS, format="turtle")
    return graph


def answer(result):
    return result.askAnswer if result.type == "ASK" else Counter(map(tuple, result))


def test_found_by_entry_point_with_no_import():
    program = f"""if True:
        import rdflib
        for store in "RhoDF", "default":
            graph = rdflib.Graph(store=store).parse(data={PREFIXES + BIRDS!r})
            [[rank]] = graph.query("SELECT (rhodf:rank(:pingu) AS ?r) {{}}")
            print(len(graph), rank)
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "9 1\n6 1\n"


@given(rng=st.randoms(use_true_random=True), as_dataset=st.booleans())
def test_random_operations_equal_rdflibs_own_store(rng, as_dataset):
    both = [(Dataset if as_dataset else Graph)(store=store) for store in ("RhoDF", "default")]
    names = [DATASET_DEFAULT_GRAPH_ID, E.g, BNode("graph")]
    for _ in range(25):
        triple = rng.choice(NODES), rng.choice([E.p, E.q]), rng.choice(VALUES)
        pattern = tuple(rng.choice([term, None]) for term in triple)
        name, action = rng.choice(names), rng.random()
        text, change = rng.choice(QUERIES), rng.choice(UPDATES)
        bindings = rng.choice([{}, {"s": triple[0]}])
        seen = []
        for whole in both:
            graph = whole.graph(name) if as_dataset else whole
            if action < 0.6:
                graph.add(triple)
            elif action < 0.75:
                graph.remove(pattern)
            elif action < 0.8:
                whole.remove(pattern)
            elif action < 0.85 and as_dataset:
                whole.remove_graph(graph)
            else:
                graph.update(change, initNs={"": E}, initBindings=bindings)
            result = graph.query(text, initNs={"": E}, initBindings=bindings)
            seen.append([len(graph), len(whole), triple in graph, triple in whole, answer(result)])
            seen[-1] += [Counter(graph.triples(pattern)), Counter(whole.triples(pattern))]
            if as_dataset:
                seen[-1] += [Counter(whole.quads(pattern)), {g.identifier for g in whole.graphs()}]
        assert seen[0] == seen[1]


@pytest.mark.parametrize("identifier", [None, E.named])
def test_a_graph_sees_inferences(identifier):
    graph = birds(Graph(store="RhoDF", identifier=identifier))
    assert (E.tweety, RDF.type, E.Flier) in graph
    assert len(graph) == len(list(graph)) == 9
    assert spelt(ox.parse(graph.serialize(), ox.RdfFormat.TURTLE)) == spelt(loaded(BIRDS).store)
    graph.update("INSERT { ?x a :Penguin } WHERE { ?x a :Flier }")
    assert not graph.query("ASK { ?x a :Flier }")
    graph.remove((None, RDF.type, E.Penguin))
    assert list(graph.subjects(RDF.type, E.Flier)) == [E.tweety]
    with pytest.warns(Notice, match="is inferred"):
        graph.remove((E.tweety, RDF.type, E.Flier))


@pytest.mark.parametrize("syntax", ["nquads", "trig"])
@pytest.mark.parametrize("union", [False, True])
def test_a_dataset_sees_inferences_and_writes_them_apart(syntax, union):
    dataset = birds(Dataset(store="RhoDF", default_union=union))
    dataset.parse(data=f"<{E.emu}> <{RDF.type}> <{E.Bird}> <{E.zoo}> .", format="nquads")
    assert {row.x for row in dataset.query("SELECT ?x { ?x a :Flier }")} == {E.tweety, E.emu}
    assert (E.emu, RDF.type, E.Flier) in dataset
    assert len(dataset.graph(E.zoo)) == 1
    quads = list(
        ox.parse(
            dataset.serialize(format=syntax),
            ox.RdfFormat.TRIG if syntax == "trig" else ox.RdfFormat.N_QUADS,
        )
    )
    assert inferred_in(quads) == inferred_in(loaded(BIRDS + ":emu a :Bird .").store)
    assert len(quads) == len(dataset) == 12
    again = Dataset(store="RhoDF")
    with pytest.warns(Notice, match="the reasoner alone writes"):
        again.parse(data=dataset.serialize(format=syntax), format=syntax)
    assert again.store.reasoner.summary() == dataset.store.reasoner.summary()


def test_prepared_requests_bindings_and_blank_nodes():
    graph, bird = birds(), BNode()
    graph.update(
        prepareUpdate("INSERT { ?b a e:Bird } WHERE {}", {"e": E}), initBindings={"b": bird}
    )
    prepared = prepareQuery("SELECT ?c { ?x a ?c }", initNs={"e": E})
    rows = graph.query(prepared, initBindings={"x": bird})
    assert {row.c for row in rows} == {E.Bird, E.Flier, E.Winged}
    graph.bind("mine", E)
    assert (bird,) in graph.query("SELECT ?x { ?x a mine:Flier }")


def test_on_a_folder(tmp_path):
    graph = Graph(store="RhoDF")
    with pytest.raises(StoreError, match="create=True"):
        graph.open(str(tmp_path / "store"))
    graph.open(str(tmp_path / "store"), create=True)
    birds(graph).close()
    with Reasoner(tmp_path / "store") as kb:
        assert kb.entails(":tweety", "a", ":Flier")
    for again in (Graph(store="RhoDF"), Dataset(store="RhoDF")):
        again.open(str(tmp_path / "store"))
        assert again.query("ASK { :tweety a :Flier }")
        again.close()


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "graph.close()",
        "del graph",
        "graph.parse(data='<a:A> <urn:x-rhodf:typicallySubClassOf> 1 .')",
    ],
)
def test_buffered_triples_are_kept_however_the_program_ends(tmp_path, ending):
    program = f"""if True:
        import rdflib
        graph = rdflib.Graph(store="RhoDF")
        graph.open({str(tmp_path)!r}, create=True)
        graph.parse(data={PREFIXES + BIRDS!r})
        {ending}
    """
    errors = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True).stderr
    assert (b"refused" in errors, b"Traceback" in errors) == ("typically" in ending, False)
    assert Reasoner(tmp_path).entails(E.tweety, "a", E.Flier)


def test_options_and_the_reasoner_behind_a_graph():
    graph = birds(Graph(store=RhoDFStore(semantics="lexicographic")))
    assert (E.pingu, RDF.type, E.Winged) in graph
    assert graph.store.reasoner.rank(":pingu") == 1


def test_a_wrapped_reasoner_sees_what_the_graph_adds_and_rolls_it_back(tmp_path):
    def add_and_fail():
        with kb.transaction():
            graph.add((E.emu, RDF.type, E.Bird))
            raise KeyError

    with Reasoner(tmp_path) as kb:
        graph = birds(Graph(store=RhoDFStore(reasoner=kb)))
        with pytest.raises(KeyError):
            add_and_fail()
        assert [kb.entails(bird, "a", E.Flier) for bird in (E.tweety, E.emu)] == [True, False]
        graph.add((E.robin, RDF.type, E.Bird))
    assert Reasoner(tmp_path).entails(E.robin, "a", E.Flier)


def test_a_graph_with_no_name_is_the_whole_store():
    kb = Reasoner()
    kb.load(data=PREFIXES + BIRDS, graph=E.zoo)
    graph = Graph(store=RhoDFStore(reasoner=kb))
    assert {row.x for row in graph.query("SELECT ?x { ?x a :Bird }")} == {E.tweety, E.pingu}
    assert len(closure(graph, inferred_only=True)) == 3
    graph.parse(data="<http://e/emu> a <http://e/Bird> .", format="n3")
    assert set(graph.subjects(RDF.type, E.Flier)) == {E.tweety, E.emu}


def test_a_refused_triple_is_told_at_the_next_read_and_the_rest_stay():
    graph = birds()
    graph.add((E.Bird, URIRef("urn:x-rhodf:typicallySubClassOf"), Literal("text")))
    with pytest.raises(RefusedError):
        len(graph)
    assert len(graph) == 9


@pytest.mark.parametrize("store", ["RhoDF", "default"])
def test_the_functions_in_rdflibs_own_engine(store):
    graph = birds(Graph(store=store))
    text = "SELECT ?x { ?x a ?c FILTER(rhodf:defeasiblyEntails(?x, rdf:type, :Flier)) }"
    prepared = prepareQuery(text, initNs=dict(graph.namespaces()))
    assert {row.x for row in graph.query(prepared, use_store_provided=False)} == {E.tweety}
    graph.add((E.emu, RDF.type, E.Bird))
    assert {row.x for row in graph.query(prepared, use_store_provided=False)} == {E.tweety, E.emu}


def test_the_closure_of_an_ordinary_graph():
    graph, bird = birds(Graph()), BNode()
    odd = Literal("01", datatype="http://www.w3.org/2001/XMLSchema#int", normalize=False)
    graph += [(bird, RDF.type, E.Bird), (bird, E.p, odd), (E.p, RDFS.subPropertyOf, E.q)]
    closed = closure(graph)
    assert len(graph) == 9
    assert {(bird, RDF.type, E.Flier), (bird, E.q, odd)} <= set(closed)
    assert set(closure(graph, inferred_only=True)) == set(closed) - set(graph)
    assert len(closure(graph, "strict")) == 11
    assert (E.pingu, RDF.type, E.Winged) in closure(graph, semantics="lexicographic")
    assert closure(graph, in_place=True) is graph
    assert isomorphic(graph, closed)
