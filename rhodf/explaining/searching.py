"""The search for a proof by recursive rules, which must not go round in a circle."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rhodf.explaining.steps import Step
from rhodf.logic.memo import Memo
from rhodf.rdf.vocabulary import Triple


class Derivation(NamedTuple):
    """Triples that give another, and what makes its proof out of theirs."""

    premises: tuple[Triple, ...]
    conclude: Callable[..., Step]


def search(
    wanted: Triple,
    derivations_of: Callable[[Triple], Iterator[Derivation]],
    simple_proof: Callable[[Triple], Step | None],
) -> Step | None:
    """Gathers premises backwards, and builds proofs only forwards, from those that it has."""
    proofs = Memo(simple_proof)
    waiting_for: dict[Triple, list[tuple[Triple, Derivation]]] = defaultdict(list)

    def advance(triple: Triple, derivation: Derivation) -> None:
        ready = [(triple, derivation)]
        while ready:
            triple, derivation = ready.pop()
            missing = [premise for premise in derivation.premises if not proofs[premise]]
            if missing:
                waiting_for[missing[0]].append((triple, derivation))
                # One with a single premise to go is the likeliest to succeed, and is tried first.
                (distant if missing[1:] else near).append(missing[0])
            elif not proofs[triple]:
                proofs[triple] = derivation.conclude(*map(proofs.__getitem__, derivation.premises))
                ready += waiting_for.pop(triple, ())

    near, distant, tried = [wanted], list[Triple](), set[Triple]()
    proofs[wanted] = None
    while (near or distant) and not proofs[wanted]:
        if (triple := (near or distant).pop()) not in tried:
            tried.add(triple)
            for derivation in derivations_of(triple):
                if proofs[triple]:
                    break
                advance(triple, derivation)
    return proofs[wanted]
