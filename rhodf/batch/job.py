"""Files to their closure, with no store."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import polars as pl

from rhodf.batch.closure import Closure
from rhodf.batch.unused import unused_in_frame
from rhodf.errors import notify
from rhodf.files.reader import read
from rhodf.files.source import Source
from rhodf.inquiry import Inquiry
from rhodf.logic.knowledge import Clashes, Knowledge
from rhodf.options import Options
from rhodf.prefixes import Prefixes
from rhodf.progress import Progress


class Job(Inquiry):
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
        for notice in (*unused_in_frame(self.input.quads), *self.closure.notices):
            notify(notice)

    @property
    def prefixes(self) -> Prefixes:
        return self.input.prefixes

    @contextmanager
    def _knowing(self, at_length: bool = False) -> Iterator[Knowledge]:
        with self.input.in_its_own_words():
            yield self.closure.knowledge

    def _clashes(self) -> Clashes:
        return self.closure.clashes
