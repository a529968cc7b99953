"""rdflib's parsers and serialisers of datasets, made to work with a store that reasons.

Those parsers write through graphs of their own making, and those serialisers read the default graph
as any caller does. On every other store, the classes here do just what rdflib's do.
"""

# rdflib's parsers do not agree on the signature of `parse`.
# mypy: disable-error-code="misc"

from contextlib import nullcontext
from typing import Any

from rdflib import ConjunctiveGraph, Dataset, Graph
from rdflib.plugins.parsers import hext, jsonld, notation3, nquads, patch, trig, trix
from rdflib.plugins.serializers import hext as hext_writer
from rdflib.plugins.serializers import jsonld as jsonld_writer
from rdflib.plugins.serializers import patch as patch_writer
from rdflib.plugins.serializers import trig as trig_writer
from rdflib.serializer import Serializer

from sparql_ext.plugin.roles import default_graph_of
from sparql_ext.plugin.store import RhoDFStore


class _NamingItsGraph:
    """Tells the store which graph it parses into."""

    def parse(self, source: Any, sink: Graph, *arguments: Any, **options: Any) -> Any:
        store = sink.store
        with store._parsing_into(sink) if isinstance(store, RhoDFStore) else nullcontext():
            return super().parse(source, sink, *arguments, **options)


class _WritingAsStored(Serializer):
    """Writes each graph as the store lists it, so that no conclusion passes for a fact."""

    def __init__(self, store: Graph) -> None:
        if isinstance(store, ConjunctiveGraph) and isinstance(store.store, RhoDFStore):
            store.store._before_writing_out(store)
            store = _plain_copy(store)
        super().__init__(store)


def _plain_copy(dataset: ConjunctiveGraph) -> ConjunctiveGraph:
    copy = (
        Dataset(default_union=dataset.default_union)
        if isinstance(dataset, Dataset)
        else ConjunctiveGraph(identifier=default_graph_of(dataset).identifier)
    )
    copy.base, copy.namespace_manager = dataset.base, dataset.namespace_manager
    default_graph_of(copy).namespace_manager = dataset.namespace_manager
    for graph in dataset.store.contexts():
        target = copy.get_context(graph.identifier)
        target += graph
    return copy


class HextuplesParser(_NamingItsGraph, hext.HextuplesParser): ...


class JsonLDParser(_NamingItsGraph, jsonld.JsonLDParser): ...


class N3Parser(_NamingItsGraph, notation3.N3Parser): ...


class NQuadsParser(_NamingItsGraph, nquads.NQuadsParser): ...


class RDFPatchParser(_NamingItsGraph, patch.RDFPatchParser): ...


class TrigParser(_NamingItsGraph, trig.TrigParser): ...


class TriXParser(_NamingItsGraph, trix.TriXParser): ...


class HextuplesSerializer(_WritingAsStored, hext_writer.HextuplesSerializer):
    def __new__(cls, store: Graph) -> "HextuplesSerializer":
        # rdflib's sets constants on its class, and for a subclass calls itself for ever.
        hext_writer.HextuplesSerializer.__new__(hext_writer.HextuplesSerializer, store)
        return object.__new__(cls)


class JsonLDSerializer(_WritingAsStored, jsonld_writer.JsonLDSerializer): ...


class PatchSerializer(_WritingAsStored, patch_writer.PatchSerializer): ...


class TrigSerializer(_WritingAsStored, trig_writer.TrigSerializer): ...
