"""Files to their closure, with no store."""

from collections.abc import Callable, Sequence

import polars as pl

from rhodf.batch.closure import Closure
from rhodf.batch.unused import unused_vocabulary
from rhodf.errors import notify
from rhodf.files.reader import read
from rhodf.files.source import Source
from rhodf.options import Options
from rhodf.progress import Progress


class Job:
    def __init__(
        self,
        sources: Sequence[Source],
        options: Options,
        progress: Progress,
        respell: Callable[[pl.DataFrame], pl.DataFrame] = pl.DataFrame.clone,
    ) -> None:
        self.input = read(sources, progress=progress)
        progress("reasoning")
        with self.input.in_its_own_words():
            self.closure = Closure(respell(self.input.quads), options)
        for notice in (*unused_vocabulary(self.input.quads), *self.closure.notices):
            notify(notice)
