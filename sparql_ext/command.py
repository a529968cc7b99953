"""`rhodf query`."""

import io
import re
import sys
from pathlib import Path
from typing import Any

import click
import pyoxigraph as ox

from rhodf.cli import parameters
from rhodf.cli.console import Console, sizes
from rhodf.errors import InputError, ParseError, counted
from rhodf.files.rdfxml import XmlText
from rhodf.files.source import read_text
from rhodf.options import Entailment
from rhodf.prefixes import Prefixes
from rhodf.terms import spell
from sparql_ext.querying import Results, query

_RESULT_FORMATS = {
    "csv": ox.QueryResultsFormat.CSV,
    "tsv": ox.QueryResultsFormat.TSV,
    "json": ox.QueryResultsFormat.JSON,
    "xml": ox.QueryResultsFormat.XML,
}
_BARE_LITERAL = re.compile(r'"([\w.+-]+)"\^\^xsd:(?:integer|decimal|double|float|boolean)')
_GRAPH_FORMATS = {
    "table": ox.RdfFormat.TURTLE,
    "turtle": ox.RdfFormat.TURTLE,
    "json": ox.RdfFormat.JSON_LD,
    "xml": ox.RdfFormat.RDF_XML,
}


@click.command("query")
@parameters.files
@click.option(
    "-q",
    "--query",
    "text",
    metavar="TEXT",
    multiple=True,
    callback=parameters.once,
    help="The query.",
)
@click.option(
    "-f",
    "--file",
    "query_file",
    metavar="FILE",
    multiple=True,
    callback=parameters.once,
    help="A file that holds the query.",
)
@parameters.entailment
@parameters.output_format("table", *_RESULT_FORMATS, "turtle")
@parameters.all_disjointness
@parameters.reasoning
@parameters.pass_console
def query_command(
    console: Console,
    /,
    files: tuple[str, ...],
    text: str | None,
    query_file: str | None,
    entailment: Entailment,
    format: str,
    **options: Any,
) -> None:
    """Answer a SPARQL query over the files and what follows from them.

    The query may use the files' prefixes, and rdf:, rdfs:, owl:, xsd: and rhodf:, without
    declaring them.
    """
    from rhodf import Reasoner

    if (text is None) == (query_file is None):
        raise click.UsageError("give the query with either -q TEXT or -f FILE")
    text = read_text(query_file) if query_file else text or ""
    kb = Reasoner(**options)
    kb.load(*files, progress=console.progress)
    console.progress("querying")
    try:
        base_iri = Path(query_file).absolute().as_uri() if query_file else None
        results = query(kb, text, entailment, base_iri=base_iri)
        console.clear()
        outcome = _print(console, results, format, kb.prefixes)
    except ParseError as error:
        error.filename = query_file or error.filename
        raise
    except RuntimeError as error:  # Oxigraph evaluates while the results are read
        raise InputError(f"the query failed: {error}") from None
    console.finish(f"{outcome} from {sizes(kb.summary())}")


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
    with writer.document(whole, _GRAPH_FORMATS[format], prefixes.for_output()) as write:
        write(graph)
    sys.stdout.buffer.write(whole.getvalue())
    return counted(graph.height, "triple")
