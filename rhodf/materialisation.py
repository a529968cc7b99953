"""Files to a file, through data frames alone."""

import os
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import IO

from pyoxigraph import RdfFormat

from rhodf.batch import earlier
from rhodf.batch.job import close_files
from rhodf.batch.output import Output
from rhodf.errors import notify, require_choice
from rhodf.files import writer
from rhodf.files.finding import sources_in
from rhodf.files.formats import keeps_graphs_apart
from rhodf.files.overwriting import inputs_of, protect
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
    reading = Reading(input_format, encoding, base_iri, skip_invalid, contexts, workspace.temp_dir)
    sources, unread = sources_in([inputs], reading), None
    syntax = writer.syntax_for(output, format)
    if path := Path(output).absolute() if isinstance(output, str | os.PathLike) else None:
        sources, unread = earlier.set_aside(sources, path.resolve())
    in_place = protect(inputs_of(sources), output, syntax, inferred_only=inferred_only)
    with writer.destination(output) as stream:
        closed, prefixes = close_files(sources, options, workspace, progress)
        if in_place:  # reading may have shown more to lose
            protect(inputs_of(sources), path or output, syntax, inferred_only=inferred_only)
        written = Output(entailment, inferred_only, apart=keeps_graphs_apart(syntax))
        progress("reasoning and writing")
        with prefixes.in_errors():
            sections = (chain.from_iterable(map(written.of_closure, s())) for s in closed.sections)
            checked = earlier.covering(unread, sections) if unread else sections
            writer.write(checked, stream, syntax, prefixes.for_output())
    if in_place:
        written.tell_of_guesses()
    elif path:
        earlier.mark(sources, path.resolve())
    for warning in written.warnings(closed.compiled.schema):
        notify(warning)
    return written.summary
