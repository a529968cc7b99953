"""SPARQL Update.

Oxigraph's own `update` takes no dataset and reports no changes. So each operation's WHERE runs
here as a query, and the changes go through the reasoner.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING, NamedTuple

import pyoxigraph as ox

from rhodf.errors import InputError, RhodfError, notify, require_choice
from rhodf.options import ENTAILMENTS, Entailment
from rhodf.sparql_tokens import Token, inside, prologue_length, split
from rhodf.store.graphs import RESERVED, GraphName, asserted_graphs, graph_name, writable
from rhodf.terms import Statement, Term, TermLike, resolve_graph
from sparql_ext.network import NetworkRefusedError, require_local
from sparql_ext.querying import Graphs, Substitutions, query, values_of
from sparql_ext.request import Request
from sparql_ext.templates import Template

if TYPE_CHECKING:
    from rhodf import Reasoner


def update(
    kb: "Reasoner",
    text: str,
    entailment: Entailment = "defeasible",
    *,
    graph: TermLike | ox.DefaultGraph | None = None,
    default_graph: Graphs | None = None,
    named_graphs: Graphs | None = None,
    substitutions: Substitutions | None = None,
    prefixes: Mapping[str, str] | None = None,
    base_iri: str | None = None,
    allow_network: bool = True,
) -> None:
    """Run an update: all of it or, on an error, none.

    A WHERE clause sees what `query` would see with the same arguments. Only asserted triples
    change. Outside `GRAPH`, triples are deleted from and inserted into `graph`; without one, they
    are deleted from every graph and inserted into the default one.
    """
    require_choice("entailment", entailment, ENTAILMENTS)
    values = values_of(kb, substitutions)
    request = Request(text, "update", kb.prefixes, prefixes, values)
    target = None if graph is None else graph_name(resolve_graph(graph, kb.prefixes))
    scope = _Scope(entailment, target, default_graph, named_graphs, values, base_iri, allow_network)
    steps = [
        (_Runner(kb, request, scope, before), tokens) for before, tokens in _operations(request)
    ]
    for runner, tokens in steps:
        runner.check_syntax(tokens)
    with kb.transaction():
        for runner, tokens in steps:
            runner.run(tokens)


class _Scope(NamedTuple):
    entailment: Entailment
    graph: GraphName | None
    default_graph: Graphs | None
    named_graphs: Graphs | None
    values: dict[str, Term]
    base_iri: str | None
    allow_network: bool


def _operations(request: Request) -> Iterator[tuple[list[Token], Sequence[Token]]]:
    """Each operation, with all the declarations that come before it."""
    prologue: list[Token] = []
    for tokens in split(request.tokens, ";", 0):
        first = prologue_length(tokens)
        prologue = [*prologue, *tokens[:first]]
        yield prologue, tokens[first:]


def _asserted(statement: Statement) -> Statement:
    """A pattern such as `GRAPH ?g` also matches inferences, which then get the usual notice."""
    is_inferred = isinstance(statement, tuple) and statement[3] in RESERVED
    return statement[:3] if is_inferred else statement


class _Runner:
    def __init__(
        self, kb: "Reasoner", request: Request, scope: _Scope, declarations: list[Token]
    ) -> None:
        self._kb = kb
        self._request = request
        self._scope = scope
        self._declarations = declarations
        self._prologue = "".join(f"{token.text} " for token in declarations)

    def _text(self, tokens: Sequence[Token]) -> str:
        return self._request.text[tokens[0].start : tokens[-1].end] if tokens else ""

    def _on_scratch(self, operation: str, with_prologue: bool = True) -> ox.Store:
        store = ox.Store()
        with self._request.reporting_errors():
            if not self._scope.allow_network:
                text = self._prologue * with_prologue + operation
                require_local(text, True, self._request.prefixes, self._scope.base_iri)
            store.update(
                self._prologue * with_prologue + operation,
                base_iri=self._scope.base_iri,
                prefixes=self._request.prefixes,
            )
        return store

    def check_syntax(self, tokens: Sequence[Token]) -> None:
        """Parse without running: Oxigraph parses it all, then stops at an operation that fails."""
        try:
            self._on_scratch(f"CLEAR GRAPH <urn:x-rhodf:absent>;{self._text(tokens)}")
        except NetworkRefusedError:
            raise
        except InputError:
            return
        except SyntaxError:
            # Fail again with all else blanked out, to get the place in the user's own text.
            text = list(re.sub(r"[^\n]", " ", self._request.text))
            for token in (*self._declarations, *tokens):
                text[token.start : token.end] = token.text
            self._on_scratch("".join(text), with_prologue=False)
            raise

    def run(self, tokens: Sequence[Token]) -> None:
        if not tokens:
            return
        if tokens[0].keyword in ("WITH", "INSERT", "DELETE"):
            self._modify(tokens)
            return
        silent = tokens[1].keyword == "SILENT"
        words = [t for t in tokens[1:] if t.keyword not in ("SILENT", "GRAPH", "INTO", "TO")]
        with suppress(RhodfError, OSError) if silent else nullcontext():
            self._manage(tokens[0].keyword, words, silent)

    def _iri(self, token: Token) -> ox.NamedNode:
        [quad] = self._on_scratch(f"INSERT DATA {{ <a:s> {token.text} <a:o> }}")
        return quad.predicate  # type: ignore[no-any-return]

    def _modify(self, tokens: Sequence[Token]) -> None:
        graph = self._iri(tokens[1]) if tokens[0].keyword == "WITH" else None
        blocks: dict[str, Sequence[Token]] = {}
        dataset = ""
        heading: list[str] = []
        for at, token in enumerate(tokens):
            if token.depth == 0 and token.keyword in ("INSERT", "DELETE", "WHERE"):
                heading.append(token.keyword)
            elif token.depth == 0 and token.keyword == "USING":
                length = 2 if tokens[at + 1].keyword == "NAMED" else 1
                dataset += f"FROM {self._text(tokens[at + 1 : at + 1 + length])} "
            elif token.depth == 0 and token.text == "{":
                blocks.update(dict.fromkeys(heading, inside(tokens, at)))
                heading = []
        delete, insert = (
            Template(
                self._request.text,
                blocks.get(name, ()),
                self._on_scratch,
                graph or self._scope.graph,
            )
            for name in ("DELETE", "INSERT")
        )
        solutions: Sequence[ox.QuerySolution | None] = [None]
        if "WHERE" in blocks:
            solutions = self._solve(dataset, blocks["WHERE"], graph)
        values = self._scope.values
        self._kb.edit(
            remove=[
                s for solution in solutions for s in map(_asserted, delete.fill(solution, values))
            ],
            add=[
                statement for solution in solutions for statement in insert.fill(solution, values)
            ],
        )

    def _solve(
        self, dataset: str, pattern: Sequence[Token], graph: ox.NamedNode | None
    ) -> list[ox.QuerySolution]:
        solutions = query(
            self._kb,
            f"{self._prologue}SELECT * {dataset}WHERE {{ {self._text(pattern)} }}",
            self._scope.entailment,
            default_graph=None if dataset else graph or self._scope.default_graph,
            named_graphs=None if dataset else self._scope.named_graphs,
            substitutions=self._scope.values,
            prefixes=self._request.prefixes,
            base_iri=self._scope.base_iri,
            allow_network=self._scope.allow_network,
        )
        assert isinstance(solutions, ox.QuerySolutions)
        with self._request.reporting_errors():
            return list(solutions)

    def _graphs(self, token: Token) -> list[GraphName]:
        if token.keyword:
            named = [] if token.keyword == "DEFAULT" else asserted_graphs(self._kb.store)
            default = self._scope.graph or ox.DefaultGraph()
            return [*named] if token.keyword == "NAMED" else [default, *named]
        graph = self._iri(token)
        writable(str(graph))
        return [graph]

    def _quads(self, graphs: list[GraphName]) -> list[ox.Quad]:
        store = self._kb.store
        return [q for graph in graphs for q in store.quads_for_pattern(None, None, None, graph)]

    def _manage(self, verb: str, words: list[Token], silent: bool) -> None:
        """The operations on whole graphs. A graph exists for as long as it holds a triple."""
        if verb == "LOAD":
            self._load(
                self._iri(words[0]), self._graphs(words[1])[0] if words[1:] else self._scope.graph
            )
            return
        graphs = self._graphs(words[0])
        quads = self._quads(graphs)
        missing = not quads and not words[0].keyword
        if verb == "CREATE":
            if quads:
                raise InputError(f"update: the graph {graphs[0]} already exists")
        elif verb in ("CLEAR", "DROP"):
            if missing and not silent:
                notify(f"the graph {graphs[0]} holds nothing, so {verb} had no effect")
            self._kb.remove(*quads)
        elif missing:
            raise InputError(f"update: the graph {graphs[0]} does not exist")
        elif (targets := self._graphs(words[1])) != graphs:
            cleared = {"ADD": [], "COPY": targets, "MOVE": targets + graphs}[verb]
            copies = [(*quad.triple, targets[0]) for quad in quads]
            self._kb.edit(remove=self._quads(cleared), add=copies)

    def _load(self, address: ox.NamedNode, graph: GraphName | None) -> None:
        if not self._scope.allow_network:
            raise NetworkRefusedError
        if address.value.startswith("file:"):
            from urllib.parse import urlsplit
            from urllib.request import url2pathname

            self._kb.load(url2pathname(urlsplit(address.value).path), graph=graph)
        else:
            self._kb.add(*((*quad.triple, graph) for quad in self._on_scratch(f"LOAD {address}")))
