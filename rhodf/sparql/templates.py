"""Filling in the template of a CONSTRUCT or an update."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

import pyoxigraph as ox

from rhodf.rdf import vocabulary as v
from rhodf.sparql.syntax import TriplePattern


def slots_in(slots: Iterable[object]) -> Iterator[str]:
    """The variables and terms of patterns, also those inside triple terms."""
    for slot in slots:
        if isinstance(slot, str):
            yield slot
        elif isinstance(slot, tuple):
            yield from slots_in(slot)


def variables_in(template: Iterable[TriplePattern]) -> list[str]:
    """Their names, each once."""
    return list(dict.fromkeys(slot[1:] for slot in slots_in(template) if slot.startswith("?")))


def is_valid(triple: tuple[object, ...]) -> bool:
    """Whether RDF can hold a triple that has no variable."""
    subject, predicate, object_ = triple
    return (
        isinstance(subject, str)
        and v.is_resource(subject)
        and isinstance(predicate, str)
        and v.is_iri(predicate)
        and (not isinstance(object_, tuple) or is_valid(object_))
    )


def innermost_object(pattern: TriplePattern) -> str:
    slot = pattern.object
    while not isinstance(slot, str):
        slot = slot[2]
    return slot


def fill(
    template: Iterable[TriplePattern],
    solution: dict[str, str],
    on_invalid: Callable[[v.Triple], None] = lambda _: None,
    spellings: Callable[[dict[str, str], str], Collection[str]] | None = None,
) -> Iterator[tuple[str, str, str, str | None]]:
    """The quads for one solution, which maps the names of variables to spelt terms.

    As SPARQL prescribes, a triple is left out if it has an unbound variable or is not valid RDF.
    A variable that is an object gives a quad for each of its `spellings`.
    """
    fresh: dict[str, str] = defaultdict(lambda: str(ox.BlankNode()))

    def value(slot: object, values: dict[str, str]) -> object:
        if isinstance(slot, tuple):
            return tuple(value(inner, values) for inner in slot)
        if not isinstance(slot, str):
            return slot
        if slot[0] == "?":
            return values[slot[1:]]
        return fresh[slot] if slot[0] == "_" else slot

    for pattern in template:
        variants, last = [solution], innermost_object(pattern)
        if spellings and last[0] == "?" and last[1:] in solution:
            variants = [solution | {last[1:]: each} for each in spellings(solution, last[1:])]
        for values in variants:
            try:
                *triple, graph = (value(slot, values) for slot in pattern[:4])
            except KeyError:
                continue
            subject, predicate, object_ = map(_spelt, triple)
            name = None if graph is None else _spelt(graph)
            if is_valid(tuple(triple)) and (name is None or v.is_resource(name)):
                yield subject, predicate, object_, name
            else:
                on_invalid((subject, predicate, object_))


def _spelt(term: object) -> str:
    return f"<<( {' '.join(map(_spelt, term))} )>>" if isinstance(term, tuple) else str(term)
