"""The commands that need no SPARQL."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from rhodf.cli import parameters
from rhodf.cli.console import Console, sizes
from rhodf.errors import counted
from rhodf.files.formats import FORMATS
from rhodf.options import Entailment, Options
from rhodf.pictures.diagram import NOTATIONS
from rhodf.records import Finding, PairFinding
from rhodf.terms import Term, resolve, resolve_question, spell, split_terms, stored_spelling

if TYPE_CHECKING:
    from rhodf.batch.job import Job


@contextmanager
def _job(console: Console, files: tuple[str, ...], options: Options) -> Iterator["Job"]:
    """The files' closure without a store, but with literals as a store would spell them."""
    from rhodf.batch.job import Job
    from rhodf.files.source import Source
    from rhodf.store.transfer import as_stored

    job = Job([Source.from_path(file) for file in files], options, console.progress, as_stored)
    with job.input.in_its_own_words():
        yield job


def _shown(job: "Job", *terms: Term) -> str:
    return " ".join(job.input.prefixes.shorten(spell(term)) for term in terms)


@click.command()
@parameters.files
@click.option("-o", "--output", metavar="OUT", help="File to write; standard output if left out.")
@click.option(
    "--format",
    type=click.Choice(list(FORMATS)),
    help="Format to write.  [default: from OUT's extension, else ntriples]",
)
@parameters.entailment
@click.option("--inferred-only", is_flag=True, help="Leave the asserted triples out.")
@parameters.all_disjointness
@parameters.reasoning
@parameters.pass_console
def materialise(
    console: Console,
    /,
    files: tuple[str, ...],
    output: str | None,
    format: str | None,
    entailment: Entailment,
    inferred_only: bool,
    **options: Any,
) -> None:
    """Write the asserted and inferred triples, each once.

    N-Quads and TriG keep inferences apart, in the graphs rhodf:strict and rhodf:defeasible. In
    the other formats a conclusion drawn by default looks like a fact.
    """
    from rhodf import materialisation
    from rhodf.progress import quietly

    to_stdout = output in (None, "-")
    summary = materialisation.materialise(
        files,
        sys.stdout.buffer if to_stdout or not output else output,
        format=format,
        entailment=entailment,
        inferred_only=inferred_only,
        progress=quietly if to_stdout and sys.stdout.isatty() else console.progress,
        **options,
    )
    console.finish(sizes(summary) + ("" if to_stdout else f"; wrote {output}"))


@click.command()
@parameters.files
@parameters.output_format("table", "json", *NOTATIONS)
@click.option("--around", metavar="TERM", help="Draw only the part around this term.")
@parameters.reasoning
@parameters.pass_console
def rank(
    console: Console, /, files: tuple[str, ...], format: str, around: str | None, **options: Any
) -> None:
    """List the defaults by rank, or draw the hierarchy.

    The higher rank wins a conflict.
    """
    from rhodf.pictures.hierarchy import hierarchy_diagram
    from rhodf.reports import ranked_defaults

    if around and format not in NOTATIONS:
        raise click.UsageError("--around goes with --format mermaid or dot")
    with _job(console, files, Options(**options)) as job:
        defaults, prefixes = ranked_defaults(job.closure.typicality), job.input.prefixes
        if format == "json":
            console.show_json(defaults)
        elif format in NOTATIONS:
            centre = around and resolve(around, prefixes)
            console.show(
                hierarchy_diagram(job.closure.knowledge, prefixes, centre).written_in(format)
            )
        elif defaults:
            columns = 3 if any(default.priority for default in defaults) else 2
            rows = (
                (str(d.rank), _shown(job, d.subject, d.predicate, d.object), str(d.priority))
                for d in defaults
            )
            console.show_table(
                ("rank", "default", "priority")[:columns], (r[:columns] for r in rows)
            )
    ranks = len({default.rank for default in defaults})
    console.finish(f"{counted(len(defaults), 'default')} in {counted(ranks, 'rank')}")


@click.command()
@parameters.files
@parameters.output_format("table", "json")
@parameters.reasoning
@parameters.pass_console
def check(console: Console, /, files: tuple[str, ...], format: str, **options: Any) -> None:
    """Find what is empty or clashes, root causes first.

    Exits with 1 if it finds anything.
    """
    from rhodf.explaining.explainer import Explainer
    from rhodf.explaining.findings import check_report
    from rhodf.reports import trouble

    with _job(console, files, Options(**options)) as job:
        closure = job.closure
        report = check_report(Explainer(closure.knowledge, job.input.prefixes), closure.clashes)
    sorts = {
        "empty class": report.empty_classes,
        "empty property": report.empty_properties,
        "clashing individual": report.clashing_individuals,
    }
    rows: list[tuple[str, str, Finding | PairFinding]] = [
        (s, _shown(job, f.term), f) for s, found in sorts.items() for f in found
    ]
    rows += [("clashing pair", _shown(job, f.subject, f.object), f) for f in report.clashing_pairs]
    ordered = sorted(rows, key=lambda row: row[2].cause is not None)
    if format == "json":
        console.show_json(report)
    elif report:
        console.show_table(("finding", "term", "reason"), ((s, t, f.reason) for s, t, f in ordered))
    roots = counted(sum(finding.cause is None for *_, finding in ordered), "root cause")
    found = trouble(closure.typicality.schema, closure.clashes)
    console.finish(f"{found}; {roots}" if report else "nothing is empty or clashes")
    sys.exit(1 if report else 0)


@click.command()
@parameters.files
@click.option(
    "-t",
    "--triple",
    "question",
    metavar="'S P O'",
    required=True,
    multiple=True,
    callback=parameters.once,
    help="The triple to explain; or one term, to explain its rank.",
)
@parameters.output_format("text", "json", *NOTATIONS)
@parameters.all_disjointness
@parameters.reasoning
@parameters.pass_console
def explain(
    console: Console, /, files: tuple[str, ...], question: str, format: str, **options: Any
) -> None:
    """Say why a triple holds, or why not.

    Given one term, say why it has its rank, is empty or clashes.
    """
    from rhodf.explaining.explainer import Explainer
    from rhodf.pictures.proofs import explanation_diagram

    with _job(console, files, Options(**options)) as job:
        explainer = Explainer(job.closure.knowledge, job.input.prefixes)
        terms = resolve_question(split_terms(question), job.input.prefixes)
        explanation = explainer.explain(*(stored_spelling(term) for term in terms))
    if format == "json":
        console.show_json(explanation)
    elif format in NOTATIONS:
        console.show(explanation_diagram(explanation, explainer.wording).written_in(format))
    else:
        console.show(explanation.text)
    console.finish(f"explained under {job.closure.typicality.options.semantics} closure")
