"""The public face of the engine."""

import secrets
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Self, overload

import pyoxigraph as ox

from rhodf import frames, reports
from rhodf import vocabulary as v
from rhodf.batch.unused import unused_vocabulary
from rhodf.errors import InputError, notify, require_choice
from rhodf.explaining.explainer import Explainer
from rhodf.explaining.findings import check_report
from rhodf.explaining.wording import Wording
from rhodf.files.reader import Input, read
from rhodf.files.source import PathLike, Source, each_path
from rhodf.logic.knowledge import Knowledge
from rhodf.options import DEFAULT_BUDGET, ENTAILMENTS, Entailment, Options, Semantics
from rhodf.pictures.diagram import Notation
from rhodf.pictures.hierarchy import hierarchy_diagram
from rhodf.pictures.proofs import explanation_diagram
from rhodf.prefixes import Prefixes
from rhodf.progress import Progress, quietly
from rhodf.ranking.ranks import Rank
from rhodf.records import CheckReport, Explanation, RankedDefault, RankExplanation, Summary
from rhodf.store import graphs
from rhodf.store.database import Database
from rhodf.terms import (
    Quad,
    Statement,
    TermLike,
    resolve,
    resolve_graph,
    resolve_question,
    resolve_statement,
)


class Reasoner:
    """RDF in an Oxigraph store, together with what follows from it strictly and by default."""

    def __init__(
        self,
        *,
        semantics: Semantics | None = None,
        all_disjointness: bool | None = None,
        budget: float = DEFAULT_BUDGET,
    ) -> None:
        self._open: Database | None = Database(
            Options(semantics or "rational", bool(all_disjointness), budget)
        )
        self.prefixes = Prefixes()
        """The prefixes that terms and queries may use."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._open = None

    @property
    def _database(self) -> Database:
        if self._open is None:
            raise InputError("the reasoner is closed")
        return self._open

    @property
    def knowledge(self) -> Knowledge:
        """The logic's view, for the packages of this distribution. It is not a stable interface."""
        return self._database.knowledge

    @property
    def store(self) -> ox.Store:
        """The asserted graphs, with the inferences in `rhodf:strict` and `rhodf:defeasible`."""
        return self._database.store

    @property
    def semantics(self) -> Semantics:
        return self._database.options.semantics

    @property
    def all_disjointness(self) -> bool:
        return self._database.options.all_disjointness

    def dataset(self, entailment: Entailment = "defeasible") -> graphs.Dataset:
        """The graphs of `store` that a query should see under an entailment."""
        require_choice("entailment", entailment, ENTAILMENTS)
        return graphs.dataset(self.store, entailment)

    def load(
        self,
        *paths: PathLike | Iterable[PathLike],
        data: str | bytes | None = None,
        format: str | ox.RdfFormat | None = None,
        graph: TermLike | ox.DefaultGraph | None = None,
        progress: Progress = quietly,
    ) -> None:
        """Add files, or text given as `data`: all of them or, on an error, none.

        Triples that the input puts in no graph go into `graph`, if one is given.
        """
        target = resolve_graph(graph, self.prefixes)
        if target in v.RESERVED_GRAPHS:
            raise graphs.reserved_graph_error(target)
        sources = [Source.from_path(path, format) for path in each_path(*paths)]
        if data is not None:
            sources.append(Source.from_data(data, format))
        loaded = read(sources, f"b{secrets.token_hex(6)}_", progress)
        if target:
            quads = loaded.quads.with_columns(frames.G.fill_null(frames.constant(target))).unique()
            loaded = replace(loaded, quads=quads)
        progress("reasoning and indexing")
        self._apply(loaded, ())

    def add(self, *statements: Statement) -> None:
        """Assert triples or quads."""
        self.edit(add=statements)

    def remove(self, *statements: Statement) -> None:
        """Retract a quad from its graph, or a triple from every graph that asserts it."""
        self.edit(remove=statements)

    def edit(self, *, add: Iterable[Statement] = (), remove: Iterable[Statement] = ()) -> None:
        """Retract some statements and then assert others, as one change."""
        added = [(*statement, None)[:4] for statement in map(self._assertion, add)]
        removed = list(map(self._assertion, remove))
        quads = frames.from_rows(dict.fromkeys(added), frames.SPOG)
        self._apply(Input(quads, Prefixes(), []), removed)

    def transaction(self) -> AbstractContextManager[None]:
        """A `with` block whose edits are all undone if it ends in an exception."""
        return self._database.transaction()

    def _assertion(self, statement: Statement) -> v.Triple | Quad:
        resolved = resolve_statement(statement, self.prefixes)
        if resolved[3:] and resolved[-1] in v.RESERVED_GRAPHS:
            raise graphs.reserved_graph_error(str(resolved[-1]))
        return resolved

    def _apply(self, added: Input, removed: list[v.Triple | Quad] | tuple[()]) -> None:
        database = self._database
        told = self._standing_notices()
        with added.in_its_own_words(self.prefixes):
            database.edit(added.quads, removed)
        self.prefixes.merge(added.prefixes)
        fresh = (notice for notice in self._standing_notices() if notice not in told)
        for notice in (*unused_vocabulary(added.quads), *fresh):
            notify(notice)

    def _standing_notices(self) -> list[str]:
        database = self._database
        found = reports.trouble(database.knowledge.schema, database.clashes)
        return [*database.notices, *([f"{found}; `check` gives the reasons"] if found else [])]

    def entails(
        self, subject: TermLike, predicate: TermLike, object: TermLike, strict: bool = False
    ) -> bool:
        """Whether the triple holds: by default if need be or, with `strict`, with no default."""
        triple = resolve_statement((subject, predicate, object), self.prefixes)[:3]
        return self.knowledge.entails(triple, strict)

    @overload
    def rank(self, term: TermLike, /) -> Rank: ...
    @overload
    def rank(self, subject: TermLike, predicate: TermLike, object: TermLike, /) -> Rank: ...
    def rank(self, *terms: TermLike) -> Rank:
        """The rank of a class, else property, else individual; or of a default as a triple."""
        question = resolve_question(terms, self.prefixes)
        if len(question) == 1:
            [term] = question
            if not self.knowledge.mentions(term):
                notify(f"{self.prefixes.shorten(term)} is in no triple, so its rank is 0")
            return self.knowledge.rank(term)
        rank = self.knowledge.rank_of_default(question)
        if rank is None:
            raise InputError(f"`{self.prefixes.shorten_triple(question)}` is not a default")
        return rank

    def ranking(self) -> tuple[RankedDefault, ...]:
        """Every default with its rank, lowest first."""
        return reports.ranked_defaults(self.knowledge.typicality)

    def check(self) -> CheckReport:
        """The empty classes and properties, and the individuals and pairs that clash."""
        return check_report(Explainer(self.knowledge, self.prefixes), self._database.clashes)

    @overload
    def explain(self, term: TermLike, /) -> RankExplanation: ...
    @overload
    def explain(
        self, subject: TermLike, predicate: TermLike, object: TermLike, /
    ) -> Explanation: ...
    def explain(self, *terms: TermLike) -> Explanation | RankExplanation:
        """Why a triple holds or not; for one term, why it has its rank, is empty or clashes."""
        explainer = Explainer(self.knowledge, self.prefixes)
        return explainer.explain(*resolve_question(terms, self.prefixes))

    def draw(
        self,
        explanation: Explanation | RankExplanation | None = None,
        *,
        around: TermLike | None = None,
        format: Notation = "mermaid",
    ) -> str:
        """A diagram of an explanation; or of the hierarchy, whole or around a term."""
        if explanation:
            diagram = explanation_diagram(explanation, Wording(self.knowledge, self.prefixes))
        else:
            centre = None if around is None else resolve(around, self.prefixes)
            diagram = hierarchy_diagram(self.knowledge, self.prefixes, centre)
        return diagram.written_in(format)

    def summary(self) -> Summary:
        return self._database.summary
