"""Filling in the template of a CONSTRUCT or an update."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

import pyoxigraph as ox

from rhodf import vocabulary as v
from rhodf.sparql.syntax import Pattern, Slot


def slots_in(slots: Iterable[object]) -> Iterator[str]:
    """The variables and terms of patterns, also those inside triple terms."""
    for slot in slots:
        if isinstance(slot, str):
            yield slot
        elif isinstance(slot, tuple):
            yield from slots_in(slot)


def variables_in(template: Iterable[Pattern]) -> list[str]:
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


def fill(
    template: Iterable[Pattern],
    solution: Mapping[str, str],
    on_invalid: Callable[[v.Triple], None] = lambda _: None,
    spellings: Mapping[Slot, Collection[str]] | None = None,
) -> Iterator[tuple[str, str, str, str | None]]:
    """The quads for one solution, which maps the names of variables to spelt terms.

    As SPARQL prescribes, a triple is left out if it has an unbound variable or is not valid RDF.
    A variable in `spellings` gives a quad for each of those, where it is the object.
    """
    fresh: dict[str, str] = defaultdict(lambda: str(ox.BlankNode()))

    def value(slot: object) -> object:
        if isinstance(slot, tuple):
            return tuple(map(value, slot))
        if not isinstance(slot, str):
            return slot
        return solution[slot[1:]] if slot[0] == "?" else fresh[slot] if slot[0] == "_" else slot

    for pattern in template:
        try:
            *triple, graph = map(value, pattern)
        except KeyError:
            continue
        subject, predicate, object_ = map(_spelt, triple)
        name = None if graph is None else _spelt(graph)
        if is_valid(tuple(triple)) and (name is None or v.is_resource(name)):
            for spelling in (spellings or {}).get(pattern.object) or [object_]:
                yield subject, predicate, spelling, name
        else:
            on_invalid((subject, predicate, object_))


def _spelt(term: object) -> str:
    return f"<<( {' '.join(map(_spelt, term))} )>>" if isinstance(term, tuple) else str(term)
