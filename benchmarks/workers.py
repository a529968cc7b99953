"""The work that is timed, each piece in a process of its own that imports only what it needs."""

import statistics
import sys
import time
from collections.abc import Callable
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


def bulk_load(closure: str) -> None:
    import pyoxigraph

    store = pyoxigraph.Store()
    store.bulk_load(path=closure)
    print(len(store))


def load(source: str) -> None:
    from rhodf import Reasoner

    kb = Reasoner()
    kb.load(source)
    print(len(kb.store))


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


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


if __name__ == "__main__":
    worker: Callable[..., None] = globals()[sys.argv[1]]
    worker(*(argument for argument in sys.argv[2:] if argument != "-o"))
