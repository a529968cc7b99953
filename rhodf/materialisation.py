"""Files to a file, through data frames alone."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import IO

from pyoxigraph import RdfFormat

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.job import Job
from rhodf.errors import notify, require_choice
from rhodf.files import writer
from rhodf.files.formats import format_of
from rhodf.files.source import PathLike, Source, each_path
from rhodf.options import DEFAULT_BUDGET, ENTAILMENTS, Entailment, Options, Semantics
from rhodf.progress import Progress, quietly
from rhodf.records import Summary
from rhodf.reports import trouble


def materialise(
    inputs: PathLike | Iterable[PathLike],
    output: PathLike | IO[bytes],
    *,
    format: str | RdfFormat | None = None,
    entailment: Entailment = "defeasible",
    inferred_only: bool = False,
    semantics: Semantics = "rational",
    all_disjointness: bool = False,
    budget: float = DEFAULT_BUDGET,
    progress: Progress = quietly,
) -> Summary:
    """Write the asserted and inferred triples of the input files, each once.

    `output` is a path, replaced only once the result is whole, or a binary stream. `format`
    defaults to the path's extension, and to N-Triples for a stream.
    """
    require_choice("entailment", entailment, ENTAILMENTS)
    options = Options(semantics, all_disjointness, budget)
    sources = [Source.from_path(path) for path in each_path(inputs)]
    target: AbstractContextManager[IO[bytes]]
    if isinstance(output, str | os.PathLike):
        syntax, target = format_of(os.fspath(output), format), writer.replacing(output)
    else:
        syntax, target = format_of("", format or "ntriples"), nullcontext(output)
    with target as stream:
        job = Job(sources, options, progress)
        closure = job.closure
        # JSON-LD could hold named graphs, but most of its readers look at the default graph only.
        apart = syntax in (RdfFormat.N_QUADS, RdfFormat.TRIG)
        strict = defeasible = closure.asserted.clear()
        prefixes = job.input.prefixes.for_output()
        with job.input.in_its_own_words(), writer.document(stream, syntax, prefixes) as write:
            if not inferred_only:
                write(job.input.quads if apart else closure.asserted)
            if entailment != "none":
                strict = closure.strict
                write(frames.in_graph(strict, v.STRICT_GRAPH) if apart else strict)
            if entailment == "defeasible":
                defeasible = closure.defeasible
                write(frames.in_graph(defeasible, v.DEFEASIBLE_GRAPH) if apart else defeasible)
            found = entailment != "none" and trouble(closure.typicality.schema, closure.clashes)
            progress("writing")
    if found:
        notify(f"{found}; `rhodf check` gives the reasons")
    return Summary(closure.asserted.height, strict.height, defeasible.height)
