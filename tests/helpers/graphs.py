"""Hypothesis strategies for small graphs that are dense enough to conflict."""

from hypothesis import strategies as st
from reference import BOT_C, BOT_P, DOM, RANGE, SC, SP, TSC, TSP, TYPE, VOCABULARY

CLASSES = [f"<http://e/{name}>" for name in "ABCDEF"]
PROPERTIES = [f"<http://e/{name}>" for name in "pqrst"]
NODES = [f"<http://e/{name}>" for name in "xyz"]
VALUES = ['"v"', "<<( <http://e/x> <http://e/p> <http://e/y> )>>"]


def _random_graph(rng, vocabulary_as_data=False):
    graph = set()

    def add(fewest, most, subjects, predicates, objects):
        for _ in range(rng.randint(fewest, most)):
            graph.add((rng.choice(subjects), rng.choice(predicates), rng.choice(objects)))

    def add_upward(fewest, most, terms, predicate):
        # Mostly acyclic, or nearly everything would be empty.
        for _ in range(rng.randint(fewest, most)):
            low, high = rng.sample(terms, 2)
            if low > high and rng.random() < 0.9:
                low, high = high, low
            graph.add((low, predicate, high))

    add_upward(0, 2, CLASSES, SC)
    add_upward(0, 2, PROPERTIES, SP)
    add_upward(1, 5, CLASSES, TSC)
    add_upward(0, 3, PROPERTIES, TSP)
    add_upward(1, 2, CLASSES[1:], BOT_C)
    add_upward(0, 1, PROPERTIES, BOT_P)
    add(0, 4, PROPERTIES[1:], [DOM, DOM, RANGE], CLASSES)
    add(0, 4, NODES, [TYPE], CLASSES)
    add(0, 5, NODES, PROPERTIES[:4], NODES * 3 + VALUES)
    if vocabulary_as_data:
        words = sorted(VOCABULARY)
        anything = CLASSES + PROPERTIES + NODES
        add(0, 2, PROPERTIES + words, [SP], [*words, SC, TYPE, '"v"'])
        add(0, 2, words, [SP], PROPERTIES)
        add(0, 2, words, [DOM, RANGE], CLASSES)
        add(0, 3, anything, PROPERTIES + words, [*anything, '"v"'])
    return sorted(graph)


def _rivals(rng):
    """Property defaults whose objects give the same few nodes types that exclude each other."""
    graph = {(*CLASSES[4:5], BOT_C, CLASSES[5])}
    for p, q in zip(PROPERTIES[:2], PROPERTIES[2:4], strict=True):
        graph |= {(p, TSP, q), (q, rng.choice([DOM, DOM, RANGE]), rng.choice(CLASSES[1:]))}
        graph.add((rng.choice(NODES[:2]), p, rng.choice(NODES)))
    for _ in range(rng.randint(2, 5)):
        low, high = sorted(rng.sample(CLASSES, 2))
        graph.add((low, rng.choice([SC, TSC, TSC]), high))
    return sorted(graph | {t for t in _random_graph(rng) if rng.random() < 0.25})


_generators = st.randoms(use_true_random=True)
ordinary_graphs = _generators.map(_random_graph) | _generators.map(_rivals)
vocabulary_graphs = _generators.map(lambda rng: _random_graph(rng, vocabulary_as_data=True))
any_graphs = ordinary_graphs | vocabulary_graphs
