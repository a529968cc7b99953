"""The commands that need no SPARQL."""

import sys
from typing import TYPE_CHECKING

import click

from rhodf.cli import parameters
from rhodf.cli.console import Console, sizes
from rhodf.errors import counted
from rhodf.files.formats import FORMATS
from rhodf.options import Entailment, Options, Semantics
from rhodf.terms import Term, spell

if TYPE_CHECKING:
    from rhodf.batch.job import Job


def _job(console: Console, files: tuple[str, ...], semantics: Semantics) -> "Job":
    from rhodf.batch.job import Job
    from rhodf.files.source import Source

    return Job([Source.from_path(file) for file in files], Options(semantics), console.progress)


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
@parameters.semantics
@parameters.pass_console
def materialise(
    console: Console,
    files: tuple[str, ...],
    output: str | None,
    format: str | None,
    entailment: Entailment,
    inferred_only: bool,
    all_disjointness: bool,
    semantics: Semantics,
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
        semantics=semantics,
        all_disjointness=all_disjointness,
        progress=quietly if to_stdout and sys.stdout.isatty() else console.progress,
    )
    console.finish(sizes(summary) + ("" if to_stdout else f"; wrote {output}"))


@click.command()
@parameters.files
@parameters.output_format("table", "json")
@parameters.semantics
@parameters.pass_console
def rank(console: Console, files: tuple[str, ...], format: str, semantics: Semantics) -> None:
    """List the defaults by rank; the higher rank wins a conflict."""
    from rhodf.reports import ranked_defaults

    job = _job(console, files, semantics)
    defaults = ranked_defaults(job.closure.typicality)
    if format == "json":
        console.show_json(defaults)
    elif defaults:
        columns = 3 if any(default.priority for default in defaults) else 2
        rows = (
            (str(d.rank), _shown(job, d.subject, d.predicate, d.object), str(d.priority))[:columns]
            for d in defaults
        )
        console.show_table(("rank", "default", "priority")[:columns], rows)
    ranks = len({default.rank for default in defaults})
    console.finish(f"{counted(len(defaults), 'default')} in {counted(ranks, 'rank')}")


@click.command()
@parameters.files
@parameters.output_format("table", "json")
@parameters.semantics
@parameters.pass_console
def check(console: Console, files: tuple[str, ...], format: str, semantics: Semantics) -> None:
    """Find empty classes and properties, and clashes in the data.

    Exits with 1 if it finds any.
    """
    from rhodf.reports import check_report, trouble

    job = _job(console, files, semantics)
    closure = job.closure
    report = check_report(closure.knowledge, closure.clashes, job.input.prefixes)
    if format == "json":
        console.show_json(report)
    elif report:
        sorts = {
            "empty class": report.empty_classes,
            "empty property": report.empty_properties,
            "clashing individual": report.clashing_individuals,
        }
        rows = [(s, _shown(job, f.term), f.reason) for s, found in sorts.items() for f in found]
        for pair in report.clashing_pairs:
            rows.append(("clashing pair", _shown(job, pair.subject, pair.object), pair.reason))
        console.show_table(("finding", "term", "reason"), rows)
    console.finish(
        trouble(closure.typicality.schema, closure.clashes) or "nothing is empty or clashes"
    )
    sys.exit(1 if report else 0)
