"""Files to their closure, with no store."""

from collections.abc import Callable, Sequence

import polars as pl

from rhodf.batch.bounded import Closed, close
from rhodf.batch.intake import Intake
from rhodf.errors import notify
from rhodf.files.reader import chunks_of
from rhodf.files.source import Source
from rhodf.options import Options
from rhodf.prefixes import Prefixes
from rhodf.progress import Progress
from rhodf.workspace import Workspace


def close_files(
    sources: Sequence[Source],
    options: Options,
    workspace: Workspace,
    progress: Progress,
    respell: Callable[[pl.DataFrame], pl.DataFrame] = pl.DataFrame.clone,
) -> tuple[Closed, Prefixes]:
    intake, prefixes = Intake(workspace), Prefixes()
    for file, quads in chunks_of(sources, prefixes, progress=progress):
        intake.add(respell(quads), file)
    progress("reasoning")
    with intake.naming_files(prefixes):
        closed = close(intake, options, progress)
    for notice in (*intake.survey.notices(s.base_iri for s in sources), *closed.compiled.notices):
        notify(notice)
    return closed, prefixes
