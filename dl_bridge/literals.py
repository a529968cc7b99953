"""Literals that keep their spelling, which the OWL API's factory would change."""

from functools import cache

from dl_bridge.jvm import Java, factory, implement, is_a, java

_IMPLEMENTATION = "uk.ac.manchester.cs.owl.owlapi"


def typed_literal(text: str, datatype: Java) -> Java:
    """The factory turns "1.50" into "1.5", and any boolean that it cannot read into "false"."""
    literal = factory().getOWLLiteral(text, datatype)
    if datatype.isRDFPlainLiteral() or literal.getLiteral() == text:
        return literal
    return java(f"{_IMPLEMENTATION}.OWLLiteralImplNoCompression")(text, None, datatype)


@cache
def faithful_factory() -> Java:
    """A factory for the OWL API's parsers, whose typed literals come from `typed_literal`."""

    def literal(value: Java, *more: Java) -> Java:
        if more and is_a(more[0], "OWLDatatype"):
            return typed_literal(str(value), more[0])
        return factory().getOWLLiteral(value, *(language or "" for language in more))

    # Python cannot subclass the factory, but it can stand in for the part that makes literals.
    faithful = java(f"{_IMPLEMENTATION}.OWLDataFactoryImpl")()
    field = faithful.getClass().getDeclaredField("data")
    field.setAccessible(True)
    usual, interface = field.get(faithful), java(f"{_IMPLEMENTATION}.OWLDataFactoryInternals")
    names = {str(method.getName()) for method in interface.class_.getMethods()}
    methods = {name: getattr(usual, name) for name in names} | {"getOWLLiteral": literal}
    field.set(faithful, implement(interface, **methods))
    return faithful
