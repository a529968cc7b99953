"""rdflib's processor of updates, which alone is told what dataset an update is for."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rdflib.plugins.sparql import processor
from rdflib.term import Identifier

from sparql_ext.plugin.store import RhoDFStore, declined_update


class SPARQLUpdateProcessor(processor.SPARQLUpdateProcessor):
    """Hands back an update that the store declined for want of the dataset's default graph."""

    def update(
        self,
        strOrQuery: Any,  # noqa: N803
        initBindings: Mapping[str, Identifier] | None = None,
        initNs: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> None:
        graph, store = self.graph, self.graph.store
        is_declined = declined_update.get() is strOrQuery
        declined_update.set(None)
        if is_declined and isinstance(store, RhoDFStore):
            with suppress(NotImplementedError):
                view, base = store._view(graph), options.get("base")
                return store._update(view, strOrQuery, initNs or {}, initBindings or {}, base)
        return super().update(strOrQuery, initBindings, initNs, **options)
