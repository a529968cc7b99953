"""SWRL rules, which the W3C's grammar lacks, in the form that Protégé gives them."""

from collections.abc import Callable

from dl_bridge.jvm import Java, factory, iri, is_a, java_list, java_set, owl
from dl_bridge.manchester.expressions import ClassExpressionReader
from dl_bridge.manchester.grammar import EntitySort

_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"
_COMPARISONS = {"sameas": "SameIndividual", "differentfrom": "DifferentIndividuals"}


def read_rule(reader: ClassExpressionReader, notes: Java, any_iri: Callable[[], Java]) -> Java:
    atoms = _AtomReader(reader, any_iri)
    body = [] if reader.cursor.at("->") else reader.list_of(atoms.atom)
    reader.cursor.expect("->")
    has_head = reader.cursor.at("(") or reader.is_name(reader.cursor.peek())
    head = reader.list_of(atoms.atom) if has_head else []
    return factory().getSWRLRule(java_set(body), java_set(head), notes)


class _AtomReader:
    def __init__(self, reader: ClassExpressionReader, any_iri: Callable[[], Java]) -> None:
        self._reader, self._cursor, self._any_iri = reader, reader.cursor, any_iri

    def atom(self) -> Java:
        reader, cursor, thing, value = self._reader, self._cursor, self._thing, self._value
        if reader.at_data_range():
            return self._applied("DataRange", [reader.data_range()], value)
        if cursor.at("("):
            return self._applied("Class", [reader.description()], thing)
        if reader.find(EntitySort.CLASS):
            return self._applied("Class", [reader.entity(EntitySort.CLASS)], thing)
        if reader.find(EntitySort.DATA_PROPERTY):
            return self._applied("DataProperty", [reader.property()], thing, value)
        if reader.find(EntitySort.OBJECT_PROPERTY) or cursor.at("inverse"):
            return self._applied("ObjectProperty", [reader.property()], thing, thing)
        if cursor.at(*_COMPARISONS):
            return self._applied(_COMPARISONS[cursor.take().text.lower()], [], thing, thing)
        built_in = self._built_in()
        cursor.expect("(")
        arguments = reader.closed(reader.list_of(value), ")")
        return factory().getSWRLBuiltInAtom(built_in, java_list(arguments))

    def _built_in(self) -> Java:
        name = self._cursor.peek()
        known = {str(b.getShortName()) for b in owl("vocab.SWRLBuiltInsVocabulary").values()}
        if name.text in known:
            return iri(_BUILT_INS + self._cursor.take().text)
        if not str(built_in := self._any_iri()).startswith(_BUILT_INS):
            raise self._cursor.error(f"{name.text} is not declared, and is no built-in", name)
        return built_in

    def _applied(self, atom: str, predicate: list[Java], *readers: Callable[[], Java]) -> Java:
        arguments = []
        for opening, read in zip("(,", readers, strict=False):
            self._cursor.expect(opening)
            arguments.append(read())
        self._cursor.expect(")")
        return getattr(factory(), f"getSWRL{atom}Atom")(*predicate, *arguments)

    def _thing(self) -> Java:
        if self._cursor.accept("?"):
            return factory().getSWRLVariable(self._any_iri())
        return factory().getSWRLIndividualArgument(self._reader.individual())

    def _value(self) -> Java:
        if self._cursor.accept("?"):
            return factory().getSWRLVariable(self._any_iri())
        return factory().getSWRLLiteralArgument(self._reader.literal())


def rule_as_text(rule: Java, text: Callable[[Java], str], operand: Callable[[Java], str]) -> str:
    def argument(term: Java) -> str:
        if is_a(term, "SWRLVariable"):
            return f"?<{term.getIRI()}>"
        return text(
            term.getLiteral() if is_a(term, "SWRLLiteralArgument") else term.getIndividual()
        )

    def atom(atom: Java) -> str:
        if is_a(atom, "SWRLSameIndividualAtom", "SWRLDifferentIndividualsAtom"):
            predicate = "SameAs" if is_a(atom, "SWRLSameIndividualAtom") else "DifferentFrom"
        else:
            predicate = operand(atom.getPredicate())
        return f"{predicate}({', '.join(map(argument, atom.getAllArguments()))})"

    body, head = (", ".join(sorted(map(atom, side))) for side in (rule.getBody(), rule.getHead()))
    return f"{body} -> {head}".strip()
