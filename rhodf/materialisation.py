"""Files to a file, through data frames alone."""

import os
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import IO

from pyoxigraph import RdfFormat

from rhodf.batch.job import close_files
from rhodf.batch.output import Output
from rhodf.errors import notify, require_choice
from rhodf.files import writer
from rhodf.files.finding import sources_in
from rhodf.files.reading import PathLike, Reading
from rhodf.options import DEFAULT_BUDGET, ENTAILMENTS, Entailment, Options, Semantics
from rhodf.progress import Progress, quietly
from rhodf.records import Summary
from rhodf.workspace import Workspace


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
    memory_limit: int | str | None = None,
    temp_dir: PathLike | None = None,
    input_format: str | RdfFormat | None = None,
    encoding: str | None = None,
    base_iri: str | None = None,
    skip_invalid: bool = False,
    contexts: Mapping[str, PathLike] | None = None,
    progress: Progress = quietly,
) -> Summary:
    """Write the asserted and inferred triples of the input files, each once.

    `output` is a path, replaced only once the result is whole, or a binary stream. `format`
    defaults to the path's extension, and to N-Triples for a stream. Work that would take more than
    `memory_limit`, in bytes or such as "1GB", spills to `temp_dir`.
    """
    require_choice("entailment", entailment, ENTAILMENTS)
    options = Options(semantics, all_disjointness, budget)
    workspace = Workspace.chosen(memory_limit, temp_dir)
    how = input_format, encoding, base_iri, skip_invalid, contexts
    path = output if isinstance(output, str | os.PathLike) else None
    reading = Reading(*how, workspace.temp_dir, path)
    sources = sources_in([inputs], reading)
    with writer.destination(output, format) as (stream, syntax):
        closed, prefixes = close_files(sources, options, workspace, progress)
        written = Output(entailment, inferred_only, apart=writer.keeps_graphs_apart(syntax))
        progress("reasoning and writing")
        with prefixes.in_errors():
            sections = (chain.from_iterable(map(written.of_closure, s())) for s in closed.sections)
            writer.write(sections, stream, syntax, prefixes.for_output())
    for warning in written.warnings(closed.typicality.schema):
        notify(warning)
    return written.summary
