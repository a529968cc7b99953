"""The work that is timed, each piece in a process of its own that imports only what it needs."""

import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import astuple
from pathlib import Path

_NEMO_PROGRAM = """
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@import t :- ntriples {{ resource = "{source}" }} .
t(?p, rdfs:subPropertyOf, ?r) :- t(?p, rdfs:subPropertyOf, ?q), t(?q, rdfs:subPropertyOf, ?r) .
t(?x, ?q, ?y) :- t(?p, rdfs:subPropertyOf, ?q), t(?x, ?p, ?y) .
t(?a, rdfs:subClassOf, ?c) :- t(?a, rdfs:subClassOf, ?b), t(?b, rdfs:subClassOf, ?c) .
t(?x, rdf:type, ?b) :- t(?a, rdfs:subClassOf, ?b), t(?x, rdf:type, ?a) .
t(?x, rdf:type, ?a) :- t(?p, rdfs:domain, ?a), t(?x, ?p, ?y) .
t(?y, rdf:type, ?a) :- t(?p, rdfs:range, ?a), t(?x, ?p, ?y) .
@export t :- ntriples {{ resource = "{output}" }} .
"""


def nemo(source: str, output: str) -> None:
    """The six rules of ρdf. Nemo's writer drops the triples whose subject is a literal."""
    import nmo_python

    program = _NEMO_PROGRAM.format(source=source, output=Path(output).name)
    engine = nmo_python.NemoEngine(nmo_python.load_string(program))
    engine.reason()
    engine.write_result("t", nmo_python.NemoOutputManager(str(Path(output).parent), overwrite=True))


def digest(closure: str) -> None:
    """Print a hash of the triples that does not depend on their order or spelling.

    Blank nodes are all read as one, since each tool names them in its own way. The `t ⊥ t`
    triples are left out, since the peers have no rules for disjointness.
    """
    import hashlib

    import pyoxigraph as ox

    hashes = 0
    for quad in ox.parse(path=closure):
        if quad.subject != quad.object or not quad.predicate.value.endswith("isjointWith"):
            terms = ("_" if isinstance(term, ox.BlankNode) else str(term) for term in quad.triple)
            hashes += int.from_bytes(hashlib.blake2b(" ".join(terms).encode()).digest()[:16])
    print(hashes)


def bulk_load(closure: str, folder: str = "") -> None:
    import pyoxigraph

    store = pyoxigraph.Store(folder or None)
    store.bulk_load(path=closure)
    store.flush()


def load(source: str, folder: str = "") -> None:
    from rhodf import Reasoner

    kb = Reasoner(folder or None)
    kb.load(source)
    kb.store.flush()
    print(sum(astuple(kb.summary())))


def explain(source: str) -> None:
    """Print the seconds of the load, and of the median and the slowest explanation."""
    from benchmarks.datasets import term
    from rhodf import Reasoner
    from sparql_ext import query

    kb = Reasoner()
    loading = _seconds(kb.load, source)
    times = []
    for number in range(100):
        node = term("node", number)
        [[held]] = query(kb, f"SELECT (MAX(?c) AS ?last) {{ {node} a ?c }}")  # type: ignore[misc]
        for question in ((node, "a", held), (node, "a", term("Trait", number)), (node,)):
            times.append(_seconds(kb.explain, *question))
    print(loading, statistics.median(times), max(times))


def edits(source: str, folder: str = "") -> None:
    """Print the seconds of the load, and the median of each sort of edit with its next read."""
    from benchmarks.datasets import hub_edits, instance_edits
    from rhodf import Reasoner
    from sparql_ext import query

    def edit_and_read(change: Callable[..., None], triple: tuple[str, str, str]) -> None:
        change(triple)
        bool(query(kb, f"ASK {{ {triple[0]} a {triple[2]} }}"))

    with Reasoner(folder or None) as kb:
        print(_seconds(kb.load, source))
        for triples in (instance_edits(), hub_edits()):
            times = [_seconds(edit_and_read, c, t) for t in triples for c in (kb.add, kb.remove)]
            print(statistics.median(times), max(times))


def reopen(folder: str) -> None:
    from rhodf import Reasoner
    from sparql_ext import query

    print(len(list(query(Reasoner(folder), "SELECT * { ?x a ?class } LIMIT 10"))))  # type: ignore[arg-type]


def rdflib_closure(source: str, tool: str) -> None:
    """Print the seconds that closing a parsed graph in place takes, imports included."""
    import rdflib

    def close() -> None:
        if tool == "owlrl":
            import owlrl

            owlrl.DeductiveClosure(owlrl.RDFS_Semantics).expand(graph)
        else:
            from sparql_ext import closure

            closure(graph, in_place=True)

    graph = rdflib.Graph().parse(source)
    seconds = _seconds(close)
    # owlrl runs all of RDFS, so compare on what lies outside the vocabulary itself.
    print(
        seconds,
        sum(
            s != o and "w3.org" not in f"{s}{o}" and isinstance(s, rdflib.URIRef)
            for s, _, o in graph
        ),
    )


def owl_ranking(source: str, method: str) -> None:
    """Print the seconds of the ranking and of a later question, and a hash of the ranks."""
    from benchmarks.literal_ranking import literal_ranks
    from dl_bridge import OwlReasoner

    kb = OwlReasoner()
    kb.load(source)
    with kb.reading() as session:
        defaults, ranks = session.ontology.defaults, list[float]()
        if method == "literal":
            print(_seconds(lambda: ranks.extend(literal_ranks(session.ontology))), 0)
        else:
            ranking = _seconds(lambda: ranks.extend(map(session.theory.rank_of, defaults)))
            asked = [str(default) for default in kb.ranking()[:: len(defaults) // 25]]
            print(ranking, statistics.median(_seconds(kb.ask, question) for question in asked))
    print(hash(tuple(ranks)))


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


if __name__ == "__main__":
    worker: Callable[..., None] = globals()[sys.argv[1]]
    worker(*(argument for argument in sys.argv[2:] if argument != "-o"))
