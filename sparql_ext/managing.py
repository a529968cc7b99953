"""The operations of SPARQL Update on whole graphs."""

from itertools import chain
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import pyoxigraph as ox

from rhodf.errors import InputError, ParseError, notify
from rhodf.sparql import GraphOperation
from rhodf.store import GraphName, asserted_graphs, graph_name, has_quads, writable

if TYPE_CHECKING:
    from rhodf import Reasoner

_FETCH_SECONDS = 60
_ACCEPT = (
    "text/turtle, application/n-triples, application/rdf+xml, application/ld+json, "
    "application/trig, application/n-quads, */*;q=0.1"
)


class GraphManager:
    """For one request. A graph exists while it holds a triple, or after CREATE or CLEAR GRAPH."""

    def __init__(self, kb: "Reasoner", default: GraphName | None) -> None:
        self._kb = kb
        self._default = default or ox.DefaultGraph()
        self._exists: dict[GraphName, bool] = {}
        """What this request has made of a graph that may be empty."""
        self._kept_empty: set[GraphName] = set()

    def run(self, operation: GraphOperation) -> None:
        """SILENT hides the operation's own failure, never a failure to write the store."""
        try:
            if operation.verb == "LOAD":
                self._load(operation)
            else:
                self._manage(operation)
        except (InputError, ParseError):
            if not operation.is_silent:
                raise

    def finish(self) -> None:
        """The reasoner knows only of triples, so Oxigraph itself is told of empty graphs."""
        store = self._kb.store
        for graph, exists in self._exists.items():
            if has_quads(store, graph):
                continue
            if exists and graph in self._kept_empty:
                store.add_graph(graph)
            elif store.contains_named_graph(graph):
                store.remove_graph(graph)

    def _graphs(self, reference: str) -> list[GraphName]:
        if reference == "DEFAULT":
            return [self._default]
        if reference in ("NAMED", "ALL"):
            named = asserted_graphs(self._kb.store)
            made = [graph for graph, exists in self._exists.items() if exists]
            graphs = [self._default, *named, *made] if reference == "ALL" else [*named, *made]
            return list(dict.fromkeys(graphs))
        return [graph_name(writable(reference))]

    def _is_missing(self, graph: GraphName) -> bool:
        if graph == self._default or has_quads(self._kb.store, graph):
            return False
        return not self._exists.get(graph, self._kb.store.contains_named_graph(graph))

    def _quads(self, graphs: list[GraphName]) -> list[ox.Quad]:
        found = (self._kb.store.quads_for_pattern(None, None, None, graph) for graph in graphs)
        return self._kb.as_written(chain.from_iterable(found))

    def _mark(self, graphs: list[GraphName], exists: bool) -> None:
        self._exists |= {g: exists for g in graphs if not isinstance(g, ox.DefaultGraph)}

    def _manage(self, operation: GraphOperation) -> None:
        verb, sources = operation.verb, self._graphs(operation.source)
        is_missing = operation.source.startswith("<") and self._is_missing(sources[0])
        if verb in ("CREATE", "CLEAR") and operation.source.startswith("<"):
            self._kept_empty.update(sources)
        if verb == "CREATE":
            if has_quads(self._kb.store, sources[0]):
                raise InputError(f"update: the graph {sources[0]} already exists")
            self._mark(sources, exists=True)
        elif operation.target is None:
            if not is_missing:
                self._kb.remove(*self._quads(sources))
                self._mark(sources, exists=verb == "CLEAR")
            elif not operation.is_silent:
                notify(f"the graph {sources[0]} holds nothing, so {verb} had no effect")
        elif is_missing:
            raise InputError(f"update: the graph {sources[0]} does not exist")
        elif (targets := self._graphs(operation.target)) != sources:
            cleared = {"ADD": [], "COPY": targets, "MOVE": targets + sources}[verb]
            copies = [(*quad.triple, targets[0]) for quad in self._quads(sources)]
            self._kb.edit(remove=self._quads(cleared), add=copies)
            self._mark(sources, exists=verb != "MOVE")
            self._mark(targets, exists=True)

    def _load(self, operation: GraphOperation) -> None:
        from urllib.request import url2pathname

        [graph] = self._graphs(operation.target or "DEFAULT")
        address = operation.source[1:-1]
        if not address.startswith("file:"):
            self._kb.load(data=_fetched(address), base_iri=address, graph=graph)
            return
        path = url2pathname(urlsplit(address).path)
        try:
            self._kb.load(path, graph=graph)
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            if not operation.is_silent or not str(error.filename).startswith(path):
                raise


def _fetched(address: str) -> bytes:
    import http.client
    import urllib.request

    if urlsplit(address).scheme not in ("http", "https"):
        raise InputError(f"update: LOAD reads file:, http: and https: addresses, not <{address}>")
    try:
        request = urllib.request.Request(address, headers={"Accept": _ACCEPT})
        with urllib.request.urlopen(request, timeout=_FETCH_SECONDS) as response:
            return bytes(response.read())
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"update: cannot load <{address}>: {error}") from None
