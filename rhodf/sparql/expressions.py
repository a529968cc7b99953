"""The grammar of expressions. Operators are kept in a row, since Oxigraph gives them precedence."""

from collections.abc import Callable

from rhodf.errors import counted
from rhodf.rdf.tokens import AGGREGATES, FUNCTIONS, Token
from rhodf.sparql.cursor import IRIS, LITERALS, NUMBERS, Cursor
from rhodf.sparql.triples import TripleReader

CONSTRAINTS = IRIS | AGGREGATES | {*FUNCTIONS, "(", "BOUND", "EXISTS", "NOT"}
_COMPARISONS = frozenset({"=", "!=", "<", ">", "<=", ">=", "IN", "NOT"})
_OPERATORS = _COMPARISONS | {"||", "&&", "+", "-", "*", "/"}


class ExpressionReader:
    def __init__(self, cursor: Cursor, read_group: Callable[..., None]) -> None:
        self._cursor = cursor
        self._read_group = read_group

    def constraint(self) -> None:
        """What may follow FILTER: a call, or an expression in brackets."""
        self._cursor.require(CONSTRAINTS, "`(` or a function")
        with self._cursor.node("expression"):
            self._operand(must_be_called=True)

    def expression(self) -> None:
        cursor = self._cursor
        with cursor.node("expression"):
            self._operand()
            has_compared = False
            while (operator := self._next_operator()) in _OPERATORS:
                if has_compared and operator in _COMPARISONS:
                    raise cursor.unexpected("`&&` or `||` between two comparisons")
                has_compared = operator not in ("&&", "||") and (
                    has_compared or operator in _COMPARISONS
                )
                cursor.take()
                if operator == "NOT":
                    cursor.expect("IN")
                if operator in ("IN", "NOT"):
                    self._arguments()
                else:
                    self._operand()

    def _next_operator(self) -> str:
        """After an operand, `<` opens no IRI, and a sign is not part of a number."""
        cursor = self._cursor
        kind, text, start = cursor.next
        if text.startswith("<") or (kind in NUMBERS and text[0] in "+-"):
            operator = "<=" if text.startswith("<=") else text[0]
            cursor.next = Token(operator, operator, start)
        return cursor.next.kind

    def _operand(self, must_be_called: bool = False) -> None:
        cursor = self._cursor
        while cursor.next.kind in ("!", "+", "-"):
            cursor.take()
        token = cursor.next
        if token.kind == "variable":
            cursor.variable()
        elif token.kind in LITERALS:
            cursor.literal()
        elif token.kind in IRIS:
            cursor.iri()
            if must_be_called or cursor.next.kind == "(":
                function = cursor.parts.pop()
                with cursor.node("call") as call:
                    call.parts.append(function)
                    self._arguments(may_be_distinct=True)
        elif cursor.accept("("):
            self.expression()
            cursor.expect(")")
        elif token.kind in FUNCTIONS:
            self._built_in_call()
        elif token.kind in AGGREGATES:
            self._aggregate()
        elif token.kind == "BOUND":
            with cursor.node("bound"):
                cursor.take()
                cursor.expect("(")
                cursor.variable()
                cursor.expect(")")
        elif token.kind in ("NOT", "EXISTS"):
            cursor.accept("NOT")
            cursor.expect("EXISTS")
            self._read_group(binds=False)
        elif token.kind == "<<(":
            self._triple_term()
        elif token.kind == "a":
            raise cursor.unexpected("an expression (for `a`, write rdf:type)")
        else:
            raise cursor.unexpected("an expression")

    def _built_in_call(self) -> None:
        cursor, start = self._cursor, len(self._cursor.parts)
        name = cursor.skip()
        (least, most), given = FUNCTIONS[name.kind], self._arguments()
        if given < least or (most is not None and given > most):
            raise cursor.error(f"{name.kind} cannot take {counted(given, 'argument')}", name)
        # One token with its bracket, since Oxigraph allows no space after CONCAT or COALESCE.
        cursor.parts[start] = name._replace(text=f"{name.kind}(")

    def _arguments(self, may_be_distinct: bool = False) -> int:
        cursor, given = self._cursor, 0
        cursor.expect("(")
        if may_be_distinct:
            cursor.accept("DISTINCT")
        while not cursor.accept(")"):
            if given:
                cursor.expect(",", "`,` or `)`")
            self.expression()
            given += 1
        return given

    def _aggregate(self) -> None:
        cursor = self._cursor
        with cursor.node("aggregate"):
            name = cursor.take().kind
            cursor.expect("(")
            cursor.accept("DISTINCT")
            if not (name == "COUNT" and cursor.accept("*")):
                self.expression()
            if name == "GROUP_CONCAT" and cursor.accept(";"):
                cursor.expect("SEPARATOR")
                cursor.expect("=")
                cursor.require(("string",), "a string")
                cursor.literal()
            cursor.expect(")")

    def _triple_term(self) -> None:
        cursor, terms = self._cursor, TripleReader(self._cursor, allows_paths=False)
        with cursor.node("triple term"):
            cursor.take()
            cursor.require(IRIS | {"variable"}, "a variable or an IRI")
            terms.term()
            terms.verb()
            if cursor.next.kind == "<<(":
                self._triple_term()
            else:
                cursor.require(IRIS | LITERALS | {"variable"}, "a variable, an IRI or a literal")
                terms.term()
            cursor.expect(")>>")
