"""`rhodf query` and `rhodf update`."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import pyoxigraph as ox

from rhodf.cli import parameters, sources
from rhodf.cli.console import Console, sizes
from rhodf.errors import InputError, ParseError, counted
from rhodf.files.rdfxml import XmlText
from rhodf.files.source import read_text
from rhodf.options import Entailment
from rhodf.prefixes import Prefixes
from rhodf.terms import spell
from sparql_ext.calls import Queryable
from sparql_ext.querying import Results, query
from sparql_ext.updating import update

_RESULT_FORMATS = {
    "csv": ox.QueryResultsFormat.CSV,
    "tsv": ox.QueryResultsFormat.TSV,
    "json": ox.QueryResultsFormat.JSON,
    "xml": ox.QueryResultsFormat.XML,
}
RESULT_FORMATS = ("table", *_RESULT_FORMATS, "turtle")
_BARE_LITERAL = re.compile(r'"([\w.+-]+)"\^\^xsd:(?:integer|decimal|double|float|boolean)')
_GRAPH_FORMATS = {
    "table": ox.RdfFormat.TURTLE,
    "turtle": ox.RdfFormat.TURTLE,
    "json": ox.RdfFormat.JSON_LD,
    "xml": ox.RdfFormat.RDF_XML,
}


def request_options(command: parameters.Command) -> parameters.Command:
    once: dict[str, Any] = {"multiple": True, "callback": parameters.once}
    text = click.option("-q", "--query", "text", metavar="TEXT", help="The text to run.", **once)
    file = click.option("-f", "--file", metavar="FILE", help="A file that holds the text.", **once)
    return text(file(parameters.entailment(command)))


@contextmanager
def request_text(text: str | None, file: str | None) -> Iterator[tuple[str, str | None]]:
    """The text and its base IRI. Errors in the text then name its file."""
    if (text is None) == (file is None):
        raise click.UsageError("give the text with either -q TEXT or -f FILE")
    try:
        yield (read_text(file), Path(file).absolute().as_uri()) if file else (text or "", None)
    except ParseError as error:
        if file and error.filename in ("query", "update"):
            error.filename = file
        raise


@click.command("query")
@parameters.files_or_store
@request_options
@parameters.output_format(*RESULT_FORMATS)
@parameters.all_disjointness
@parameters.reasoning
@parameters.pass_console
def query_command(
    console: Console,
    /,
    files: tuple[str, ...],
    store: str | None,
    text: str | None,
    file: str | None,
    entailment: Entailment,
    format: str,
    **options: Any,
) -> None:
    """Answer a SPARQL query, with inferences.

    The query may use the files' prefixes, and rdf:, rdfs:, owl:, xsd: and rhodf:, without
    declaring them.
    """
    with (
        request_text(text, file) as (text, base),
        sources.reasoner(console, files, store, options) as kb,
    ):
        outcome = answer(console, kb, text, base, entailment, format)
        console.finish(f"{outcome} from {sizes(kb.summary())}")


def answer(
    console: Console,
    kb: Queryable,
    text: str,
    base: str | None,
    entailment: Entailment,
    format: str,
) -> str:
    console.progress("querying")
    results = query(kb, text, entailment, base_iri=base)
    console.clear()
    try:
        return _print(console, results, format, kb.prefixes)
    except RuntimeError as error:  # Oxigraph evaluates while the results are read
        raise InputError(f"the query failed: {error}") from None


@click.command("update")
@parameters.required_store
@request_options
@parameters.all_disjointness
@parameters.reasoning
@parameters.pass_console
def update_command(
    console: Console,
    /,
    store: str,
    text: str | None,
    file: str | None,
    entailment: Entailment,
    **options: Any,
) -> None:
    """Change a store with SPARQL Update.

    WHERE sees the inferences; only asserted triples change.
    """
    with request_text(text, file) as (text, base), sources.existing_store(store, options) as kb:
        update(kb, text, entailment, base_iri=base)
        summary = kb.summary()
    console.finish(f"{store} holds {sizes(summary)}")


def _print(console: Console, results: Results, format: str, prefixes: Prefixes) -> str:
    """Print the results, and say in a few words what they were."""
    if isinstance(results, ox.QueryTriples):
        return _print_graph(results, format, prefixes)
    if format == "turtle":
        raise InputError("--format turtle is for CONSTRUCT and DESCRIBE queries")
    if format != "table":
        output = XmlText(sys.stdout.buffer) if format == "xml" else sys.stdout.buffer
        results.serialize(output, _RESULT_FORMATS[format])  # type: ignore[arg-type]
        if format in ("json", "xml") or isinstance(results, ox.QueryBoolean):
            sys.stdout.buffer.write(b"\n")
    elif isinstance(results, ox.QueryBoolean):
        console.show("true" if results else "false")
    else:
        header = [variable.value for variable in results.variables]
        rows = [["" if t is None else _cell(spell(t), prefixes) for t in row] for row in results]
        console.show_table(header, rows)
        return counted(len(rows), "row")
    return "answered"


def _cell(term: str, prefixes: Prefixes) -> str:
    shortened = prefixes.shorten(term)
    bare = _BARE_LITERAL.fullmatch(shortened)
    return bare[1] if bare else shortened


def _print_graph(triples: ox.QueryTriples, format: str, prefixes: Prefixes) -> str:
    from rhodf.files import lines, writer
    from rhodf.frames import SPO

    if format not in _GRAPH_FORMATS:
        raise InputError(f"--format {format} is for SELECT and ASK queries; use turtle")
    graph = lines.from_parsed(triples).select(SPO).unique()
    whole = io.BytesIO()
    writer.write([[graph]], whole, _GRAPH_FORMATS[format], prefixes.for_output())
    sys.stdout.buffer.write(whole.getvalue())
    return counted(graph.height, "triple")
