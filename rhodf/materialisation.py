"""Files to a file, through data frames alone."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

import polars as pl
from pyoxigraph import RdfFormat, Store

from rhodf import frames
from rhodf import vocabulary as v
from rhodf.batch.job import Job
from rhodf.errors import notify, require_choice
from rhodf.files import writer
from rhodf.files.formats import format_of
from rhodf.files.source import PathLike, Source, each_path
from rhodf.frames import SPO, G
from rhodf.options import DEFAULT_BUDGET, ENTAILMENTS, Entailment, Options, Semantics
from rhodf.prefixes import Prefixes
from rhodf.progress import Progress, quietly
from rhodf.records import Summary
from rhodf.store.graphs import INFERRED
from rhodf.store.rebuild import asserted_in
from rhodf.store.transfer import contents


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
    with destination(output, format) as (stream, syntax):
        job = Job(sources, options, progress)
        closure = job.closure
        with job.input.in_its_own_words():
            graphs = Graphs(
                job.input.quads,
                closure.asserted,
                lambda: closure.strict,
                lambda: closure.defeasible,
            )
            progress("reasoning and writing")
            summary = write_graphs(graphs, stream, syntax, job.prefixes, entailment, inferred_only)
        warnings = closure.warnings(entailment)
    for warning in warnings:
        notify(warning)
    return summary


class Graphs(NamedTuple):
    """An inferred graph is worked out only when it is wanted, while the one before is written."""

    quads: pl.DataFrame
    asserted: pl.DataFrame
    strict: Callable[[], pl.DataFrame]
    defeasible: Callable[[], pl.DataFrame]


@contextmanager
def destination(
    output: PathLike | IO[bytes], format: str | RdfFormat | None
) -> Iterator[tuple[IO[bytes], RdfFormat]]:
    if isinstance(output, str | os.PathLike):
        syntax = format_of(os.fspath(output), format)
        with writer.replacing(output) as stream:
            yield stream, syntax
    else:
        yield output, format_of("", format or "ntriples")


def write_graphs(
    graphs: Graphs,
    stream: IO[bytes],
    syntax: RdfFormat,
    prefixes: Prefixes,
    entailment: Entailment,
    inferred_only: bool,
) -> Summary:
    # JSON-LD could hold named graphs, but most of its readers look at the default graph only.
    apart = syntax in (RdfFormat.N_QUADS, RdfFormat.TRIG)
    inferred = {v.STRICT_GRAPH: graphs.strict, v.DEFEASIBLE_GRAPH: graphs.defeasible}
    sizes = dict.fromkeys(inferred, 0)
    with writer.document(stream, syntax, prefixes.for_output()) as write:
        if not inferred_only:
            write(graphs.quads if apart else graphs.asserted)
        for name in map(str, INFERRED[entailment]):
            triples = inferred[name]()
            write(frames.in_graph(triples, name) if apart else triples)
            sizes[name] = triples.height
    return Summary(graphs.asserted.height, *sizes.values())


def graphs_in(store: Store) -> Graphs:
    everything = contents(store)
    quads = asserted_in(everything)
    return Graphs(
        quads,
        frames.distinct(quads.select(SPO)),
        lambda: everything.filter(G == v.STRICT_GRAPH).select(SPO),
        lambda: everything.filter(G == v.DEFEASIBLE_GRAPH).select(SPO),
    )
