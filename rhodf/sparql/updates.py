"""The grammar of updates."""

from collections.abc import Iterator

from rhodf.rdf.tokens import QUERY_FORMS, UPDATE_FORMS, Token
from rhodf.sparql.cursor import Cursor, NamespaceLookup
from rhodf.sparql.queries import QueryReader
from rhodf.sparql.syntax import GraphOperation, Modification, Node, Operation, Query, TriplePattern
from rhodf.sparql.templates import is_valid, slots_in
from rhodf.sparql.triples import TripleReader


def parse_update(
    text: str, namespaces: NamespaceLookup, base_iri: str | None = None
) -> list[Operation]:
    return list(_UpdateReader(Cursor(text, "update", namespaces, base_iri)).operations())


class _UpdateReader:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._inserted_labels: set[str] = set()

    def operations(self) -> Iterator[Operation]:
        cursor = self._cursor
        cursor.prologue()
        while (form := cursor.next.kind) != "end":
            if form in QUERY_FORMS:
                raise cursor.error(f"{form} starts a query, which cannot be run here")
            cursor.require(UPDATE_FORMS, "an operation such as INSERT or DELETE")
            is_modification = form in ("WITH", "INSERT", "DELETE")
            yield self._modification() if is_modification else self._graph_operation()
            cursor.parts.clear()
            if cursor.next.kind != "end":
                cursor.expect(";", "`;` or the end of the update")
                cursor.prologue()

    def _graph_operation(self) -> GraphOperation:
        cursor = self._cursor
        verb, is_silent = cursor.take().kind, cursor.accept("SILENT")
        if verb == "LOAD":
            address = cursor.iri()
            target = self._named_graph() if cursor.accept("INTO") else None
            return GraphOperation(verb, is_silent, address, target)
        if verb in ("CLEAR", "DROP") and cursor.next.kind in ("DEFAULT", "NAMED", "ALL"):
            return GraphOperation(verb, is_silent, cursor.take().kind)
        if verb in ("CLEAR", "DROP", "CREATE"):
            return GraphOperation(verb, is_silent, self._named_graph())
        source = self._graph_or_default()
        cursor.expect("TO")
        return GraphOperation(verb, is_silent, source, self._graph_or_default())

    def _named_graph(self) -> str:
        self._cursor.expect("GRAPH")
        return self._cursor.iri()

    def _graph_or_default(self) -> str:
        if self._cursor.accept("DEFAULT"):
            return "DEFAULT"
        self._cursor.accept("GRAPH")
        return self._cursor.iri()

    def _modification(self) -> Modification:
        cursor = self._cursor
        graph = cursor.iri() if cursor.accept("WITH") else None
        cursor.require(("DELETE", "INSERT"), "DELETE or INSERT")
        verb = cursor.take()
        deletes = verb.kind == "DELETE"
        if not graph and cursor.accept("DATA"):
            quads = self._data(deletes)
            return Modification(quads, []) if deletes else Modification([], quads)
        if deletes and not graph and cursor.accept("WHERE"):
            quads, text = self._quads(deletes)
            return Modification(quads, [], self._select(verb, [Node("group", text.parts)], quads))
        delete = self._quads(deletes)[0] if deletes else []
        insert = self._quads(False)[0] if not deletes or cursor.accept("INSERT") else []
        reader = QueryReader(cursor)
        with cursor.node("query") as where:
            reader.dataset("USING")
            cursor.expect("WHERE")
            reader.group()
        select = self._select(verb, where.parts, reader.triples.patterns)
        return Modification(delete, insert, select, graph)

    def _select(
        self, place: Token, where: list[Token | Node], patterns: list[TriplePattern]
    ) -> Query:
        everything = Node("projection", [Token("*", "*", place.start)])
        tree = Node("query", [Token("SELECT", "SELECT", place.start), everything, *where])
        return Query("SELECT", tree, self._cursor.base_iri, patterns, [])

    def _quads(self, deletes: bool) -> tuple[list[TriplePattern], Node]:
        cursor, triples = self._cursor, TripleReader(self._cursor, allows_paths=False)
        with cursor.node("template") as text:
            opening = cursor.expect("{")
            triples.block()
            while cursor.accept("GRAPH"):
                triples.graph = QueryReader(cursor).variable_or_iri()
                cursor.expect("{")
                triples.block()
                cursor.expect("}", "`.` or `}`")
                cursor.accept(".")
                triples.graph = None
                triples.block()
            cursor.expect("}", "`.`, `}` or GRAPH")
        if deletes and any(slot.startswith("_:") for slot in slots_in(triples.patterns)):
            place = next((t for t in text.tokens() if t.kind in ("blank", "[", "(")), opening)
            raise cursor.error("a blank node cannot be deleted by name; use a variable", place)
        return triples.patterns, text

    def _data(self, deletes: bool) -> list[TriplePattern]:
        cursor = self._cursor
        quads, text = self._quads(deletes)
        tokens = text.tokens()
        for token in tokens:
            if token.kind == "variable":
                raise cursor.error("DATA cannot hold a variable; use a WHERE clause", token)
            if token.text in self._inserted_labels:
                raise cursor.error(f"{token.text} is already used in an earlier operation", token)
        self._inserted_labels.update(token.text for token in tokens if token.kind == "blank")
        for quad in quads:
            if not is_valid(quad[:3]):
                place = next((token for token in tokens if token.text == quad.subject), tokens[0])
                raise cursor.error("only an IRI or a blank node can be a subject", place)
        return quads
