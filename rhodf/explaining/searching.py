"""The search for a proof by recursive rules, which must not go round in a circle."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rhodf.explaining.steps import Step
from rhodf.logic.memo import Memo
from rhodf.rdf.vocabulary import Triple


class Way(NamedTuple):
    """Triples that give another, and what makes its proof out of theirs."""

    premises: tuple[Triple, ...]
    conclude: Callable[..., Step]


def search(
    wanted: Triple,
    ways_to: Callable[[Triple], Iterator[Way]],
    simple_proof: Callable[[Triple], Step | None],
) -> Step | None:
    """Gathers premises backwards, and builds proofs only forwards, from those that it has."""
    proofs = Memo(simple_proof)
    waiting_for: dict[Triple, list[tuple[Triple, Way]]] = defaultdict(list)

    def advance(triple: Triple, way: Way) -> None:
        ready = [(triple, way)]
        while ready:
            triple, way = ready.pop()
            missing = [premise for premise in way.premises if not proofs[premise]]
            if missing:
                waiting_for[missing[0]].append((triple, way))
                # With one premise to go, a way is the likeliest to succeed, and is tried first.
                (distant if missing[1:] else near).append(missing[0])
            elif not proofs[triple]:
                proofs[triple] = way.conclude(*map(proofs.__getitem__, way.premises))
                ready += waiting_for.pop(triple, ())

    near, distant, tried = [wanted], list[Triple](), set[Triple]()
    proofs[wanted] = None
    while (near or distant) and not proofs[wanted]:
        if (triple := (near or distant).pop()) not in tried:
            tried.add(triple)
            for way in ways_to(triple):
                if proofs[triple]:
                    break
                advance(triple, way)
    return proofs[wanted]
