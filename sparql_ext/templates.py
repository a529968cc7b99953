"""The quad templates of an update, parsed by Oxigraph and filled in for each solution."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import pyoxigraph as ox

from rhodf.sparql_tokens import Token
from rhodf.store.graphs import GraphName
from rhodf.terms import Statement, Term

_VARIABLE = "urn:x-rhodf:variable:"


class Template:
    def __init__(
        self,
        text: str,
        tokens: Sequence[Token],
        run: Callable[[str], ox.Store],
        graph: GraphName | None = None,
    ) -> None:
        """Oxigraph parses the template as data, with an IRI standing in for each variable."""
        pieces, at = [], tokens[0].start if tokens else 0
        for token in tokens:
            stand_in = f"<{_VARIABLE}{token.text[1:].encode().hex()}>"
            pieces += [text[at : token.start], stand_in if token.kind == "variable" else token.text]
            at = token.end
        self._quads: list[ox.Quad] = list(run(f"INSERT DATA {{ {''.join(pieces)} }}"))
        self._graph = graph

    def fill(
        self, solution: ox.QuerySolution | None, given: Mapping[str, Term]
    ) -> Iterator[Statement]:
        """The statements for one solution, less those that it leaves unbound or invalid."""
        fresh: dict[ox.BlankNode, ox.BlankNode] = defaultdict(ox.BlankNode)

        def value(term: Term) -> Term | None:
            if isinstance(term, ox.BlankNode):
                return fresh[term]
            if isinstance(term, ox.Triple):
                subject, predicate, object_ = map(value, term)
                if isinstance(subject, ox.NamedNode | ox.BlankNode) and object_ is not None:
                    valid = isinstance(predicate, ox.NamedNode)
                    return ox.Triple(subject, predicate, object_) if valid else None  # type: ignore[arg-type]
                return None
            if (
                solution is not None
                and isinstance(term, ox.NamedNode)
                and term.value.startswith(_VARIABLE)
            ):
                name = bytes.fromhex(term.value.removeprefix(_VARIABLE)).decode()
                return given[name] if name in given else solution[name]
            return term

        for quad in self._quads:
            triple, graph = value(quad.triple), quad.graph_name
            if not isinstance(triple, ox.Triple):
                continue
            if isinstance(graph, ox.DefaultGraph):
                yield (*triple, self._graph) if self._graph else triple
            elif isinstance(name := value(graph), ox.NamedNode | ox.BlankNode):
                yield (*triple, name)
