"""Where nothing is inferred, the plugin does what rdflib's own store does."""

import copy
import pickle
import random
from collections import Counter
from functools import partial

import pytest
from rdflib import XSD, BNode, ConjunctiveGraph, Dataset, Graph, Literal, Namespace, plugin
from rdflib.compare import isomorphic, to_canonical_graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.parser import Parser
from rdflib.plugins.stores.memory import Memory
from rdflib.serializer import Serializer
from rdflib.store import TripleAddedEvent

from sparql_ext import RhoDFStore

E = Namespace("http://e/")
NODES = [E.a, E.b, BNode("plain"), BNode("with space")]
VALUES = [*NODES, Literal("a"), Literal("a", lang="en"), Literal(1), Literal(True)]
ANY = (None, None, None)
DATASETS = [Dataset, partial(ConjunctiveGraph, identifier=E.main)]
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


def registered(kind):
    """One name for each of rdflib's classes of that kind."""
    names = {known.getClass(): known.name for known in plugin.plugins(kind=kind)}
    return sorted(names.values())


PARSERS, SERIALISERS = registered(Parser), registered(Serializer)
REFUSED = {("nquads", False), ("trix", False), ("patch", False)}
"""What rdflib cannot write: the syntax, and whether the graph is a dataset."""


def document(syntax, subject, name=None):
    """One triple, in the graph `name` (an IRI, or `_:g`) if the syntax has graphs."""
    triple = f"<{subject}> <{E.p}> <{E.b}>"
    graph = "" if name is None else name if name == "_:g" else f"<{name}>"
    node = f'{{"@id": "{subject}", "{E.p}": {{"@id": "{E.b}"}}}}'
    uris = "".join(f"<uri>{term}</uri>" for term in (subject, E.p, E.b))
    trix_name = "" if name is None else "<id>g</id>" if name == "_:g" else f"<uri>{name}</uri>"
    return {
        "NQuadsParser": f"{triple} {graph} .\n",
        "RDFPatchParser": f"A {triple} {graph} .\n",
        "TrigParser": f"{graph} {{ {triple} }}",
        "JsonLDParser": f'{{"@id": "{name}", "@graph": [{node}]}}' if name else node,
        "HextuplesParser": f'["{subject}", "{E.p}", "{E.b}", "globalId", "", "{name or ""}"]\n',
        "TriXParser": '<TriX xmlns="http://www.w3.org/2004/03/trix/trix-1/">'
        f"<graph>{trix_name}<triple>{uris}</triple></graph></TriX>",
        "RDFXMLParser": Graph().add((subject, E.p, E.b)).serialize(format="xml"),
    }.get(plugin.get(syntax, Parser).__name__, f"{triple} .\n")


def answer(result):
    return result.askAnswer if result.type == "ASK" else Counter(map(tuple, result))


def shape(dataset):
    """The graphs that hold something, whatever their blank nodes are called."""
    return Counter(
        (
            None if isinstance(g.identifier, BNode) else g.identifier,
            frozenset(to_canonical_graph(g)),
        )
        for g in dataset.store.contexts()
        if len(g)
    )


def with_a_dataset(kind, store, names):
    whole = kind(store)
    graphs = [whole.default_context, *map(whole.get_context, names[:3])]
    return whole, graphs + [Graph(store, name) for name in names]


def with_graphs_alone(places, store, names):
    return None, [Graph(store, names[place]) for place in places]


SETTINGS = {
    "dataset": partial(with_a_dataset, Dataset),
    "union": partial(with_a_dataset, partial(Dataset, default_union=True)),
    "conjunctive": partial(with_a_dataset, partial(ConjunctiveGraph, identifier=BNode())),
    "one graph": partial(with_graphs_alone, [2]),
    "blank graphs": partial(with_graphs_alone, [1, 2, 3]),
    "named graphs": partial(with_graphs_alone, [0, 1, 4]),
}


def step(rng, whole, graphs):
    """Make one random change, and return what is seen after it."""
    triple = rng.choice(NODES), rng.choice([E.p, E.q]), rng.choice(VALUES)
    pattern = tuple(rng.choice([term, None]) for term in triple)
    graph, action = rng.choice(graphs), rng.random()
    arguments = {"initNs": {"": E}, "initBindings": rng.choice([{}, {"s": triple[0]}])}
    if action < 0.4:
        graph.add(triple)
    elif action < 0.5:
        graph.remove(pattern)
    elif action < 0.55:
        graph.remove(ANY)
    elif action < 0.6:
        graph += rng.choice(graphs)
    elif action < 0.65:
        graph.set(triple)
    elif action < 0.75:
        graph.update(rng.choice(UPDATES), **arguments)
    elif action < 0.85 or whole is None:
        # These two write outside the graph, and rdflib's own store may lose data to the next two.
        avoided = ["patch", "trix", *(["hext", "nquads"] if whole is not None else [])]
        syntax = rng.choice([syntax for syntax in PARSERS if syntax not in avoided])
        graph.parse(data=document(syntax, rng.choice([E.a, E.c])), format=syntax)
    elif action < 0.9:
        whole.add((*triple, graph.identifier))
    elif action < 0.95:
        whole.remove(pattern)
    else:
        whole.store.remove_graph(graph) if rng.random() < 0.5 else whole.remove_context(graph)
    seen = [answer(rng.choice(graphs).query(rng.choice(QUERIES), **arguments))]
    for each in graphs if whole is None else [*graphs, whole]:
        seen += [len(each), triple in each, Counter(each.triples(pattern))]
    if whole is not None:
        seen += [Counter(whole.quads(pattern)), shape(whole)]
    return seen


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("setting", SETTINGS)
def test_random_operations(setting, seed, tmp_path):
    names = [E.g, BNode("graph"), BNode(), BNode(), E.h]
    ours, theirs = (SETTINGS[setting](store, names) for store in (RhoDFStore(), Memory()))
    folder = str(tmp_path / "store") if seed == 0 else None
    if folder:
        ours[1][0].open(folder, create=True)
    for turn in range(30):
        first, second = (step(random.Random(f"{seed} {turn}"), *side) for side in (ours, theirs))
        assert first == second, turn
        if turn % 10 == 9 and folder:
            ours[1][0].close()
            ours[1][-1].open(folder)
        elif turn == 15 and not folder:
            store = pickle.loads(pickle.dumps(ours[1][0].store))
            ours = SETTINGS[setting](store, names)
    if folder:
        ours[1][0].destroy(folder)
        ours[1][0].open(folder, create=True)
        assert [len(graph) for graph in ours[1]] == [0] * len(ours[1])
        ours[1][0].close()


@pytest.mark.parametrize("name", [None, E.g, "_:g"])
@pytest.mark.parametrize("syntax", PARSERS)
def test_every_parser_adds(syntax, name):
    """Whether or not the parser is the first to use the store."""
    text, old = document(syntax, E.new, name), (E.old, E.p, E.b)
    for kind in DATASETS:
        expected, first, later = kind(Memory()), kind(RhoDFStore()), kind(RhoDFStore()).add(old)
        for dataset in expected, first, later:
            dataset.parse(data=text, format=syntax)  # which in older rdflibs gives another graph
        expected.add(old)
        first.add(old)
        assert shape(first) == shape(later) == shape(expected)
        assert len(expected) == 2
    first = Graph(RhoDFStore()).parse(data=text, format=syntax).add(old)
    later = Graph(RhoDFStore()).add(old).parse(data=text, format=syntax)
    for graph in first, later:
        assert set(graph.subjects()) == {E.old, E.new}
        assert len(graph.remove(ANY).store) == 0


@pytest.mark.parametrize("kind", [partial(Graph, identifier=BNode()), *DATASETS])
@pytest.mark.parametrize("syntax", SERIALISERS)
def test_every_serialiser(syntax, kind):
    def written(store):
        graph = kind(store).add((E.a, E.p, Literal(1.5))).add((E.a, E.q, BNode("b")))
        graph.bind("mine", E)
        graph.bind("rhodf", "urn:x-rhodf:")
        if graph.context_aware:
            graph.add((E.c, E.p, Literal("a", lang="en"), E.g))
        try:
            text = graph.serialize(
                format=syntax, **({"header_id": "a:b"} if syntax == "patch" else {})
            )
        except Exception as error:
            return type(error)
        return Counter(text.split())

    expected = written(Memory())
    assert written(RhoDFStore()) == expected
    assert isinstance(expected, Counter) or (syntax, kind in DATASETS) in REFUSED


@pytest.mark.parametrize(
    "operation",
    [
        lambda g, other: g + other,
        lambda g, other: g - other,
        lambda g, other: other - g,
        lambda g, other: g * other,
        lambda g, other: g ^ other,
        lambda g, other: g.__iadd__(other),
        lambda g, other: g.__isub__(other),
        lambda g, other: g.__isub__(g),
        lambda g, other: g.skolemize(),
        lambda g, other: g.skolemize(Graph(g.store)).de_skolemize(),
        lambda g, other: g.cbd(E.a),
        lambda g, other: g.cbd(E.a, target_graph=Graph(g.store)),
        lambda g, other: g.add((E.a, E.p, E.c)).rollback().commit(),
        lambda g, other: g.collection(BNode()).append(E.a).append(Literal(2)).graph,
        lambda g, other: g.query(f"CONSTRUCT WHERE {{ ?s <{E.p}> ?o }}").graph,
        lambda g, other: copy.copy(g).add((E.a, E.p, E.c)) and g,
        lambda g, other: copy.deepcopy(g).add((E.a, E.p, E.c)) - g,
    ],
)
def test_operators(operation):
    def result(store):
        graph = Graph(store).parse(data=f"PREFIX : <{E}> :a :p [ :q 1.0e0, 2 ], :b . :c :p :a .")
        other = Graph(store).add((E.a, E.p, E.b)).add((E.d, E.p, E.d))
        return operation(graph, other), graph, other

    for ours, theirs in zip(result(RhoDFStore()), result(Memory()), strict=True):
        assert len(ours) == len(theirs)
        assert isomorphic(ours.de_skolemize(), theirs.de_skolemize())


@pytest.mark.parametrize("seed", range(3))
def test_literals_come_back_as_they_went_in(seed):
    spellings = {
        XSD.int: ["3", "03"],
        XSD.integer: ["3", "+3", "three"],
        XSD.double: ["1", "1.0", "1e0"],
        XSD.boolean: ["1", "true"],
        XSD.dateTime: ["2020-01-01T00:00:00Z", "2020-01-01T00:00:00+00:00"],
    }
    values = [
        Literal(text, datatype=datatype, normalize=False)
        for datatype, texts in spellings.items()
        for text in texts
    ]
    rng, both = random.Random(seed), [Dataset(RhoDFStore()), Dataset(Memory())]
    for _ in range(40):
        quad = E.a, E.p, rng.choice(values), rng.choice([DATASET_DEFAULT_GRAPH_ID, E.g])
        is_there, seen = quad in both[1], []
        for dataset in both:
            dataset.remove(quad) if is_there else dataset.add(quad)
            seen.append([set(dataset.quads()), len(dataset), len(dataset.graph(E.g))])
        assert seen[0] == seen[1]
    assert set(copy.deepcopy(both[0]).quads()) == set(both[1].quads())


def test_events():
    def heard(store):
        events, dataset = [], Dataset(store)
        store.dispatcher.subscribe(TripleAddedEvent, events.append)
        dataset.add((E.a, E.p, E.b)).parse(data=document("trig", E.c, E.g), format="trig")
        dataset.graph(E.h).update(f"INSERT DATA {{ <{E.d}> <{E.p}> 1 }}")
        dataset.remove(ANY)
        return [(tuple(event.triple), event.context.identifier) for event in events]

    assert heard(RhoDFStore()) == heard(Memory())
    assert len(heard(Memory())) == 3


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.remove_graph(E.g),
        lambda d: d.remove_graph(E.empty),
        lambda d: d.remove_graph(d.default_context),
        lambda d: d.remove_graph(DATASET_DEFAULT_GRAPH_ID),
        lambda d: d.store.remove_graph(d.default_context),
        lambda d: (other := Dataset(d.store)).remove_graph(other.default_context),
        lambda d: [d.remove_graph(graph) for graph in list(d.graphs())],
        lambda d: d.remove((None, None, None, E.g)),
        lambda d: d.graph(E.g).update("DELETE WHERE { ?s ?p ?o }"),
        lambda d: d.update(f"CLEAR GRAPH <{E.g}>"),
        lambda d: d.update(f"DROP GRAPH <{E.g}>"),
        lambda d: d.update("DROP ALL"),
        lambda d: d.update(f"MOVE <{E.g}> TO <{E.h}>"),
    ],
)
def test_emptying_and_dropping_graphs(change):
    def result(store):
        dataset = Dataset(store).add((E.a, E.p, E.a)).add((E.b, E.p, E.b, E.g))
        dataset.graph(E.empty)
        change(dataset)
        return {graph.identifier: set(graph) for graph in dataset.graphs()}

    assert result(RhoDFStore()) == result(Memory())
