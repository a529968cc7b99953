"""rdflib's bound prefixes, kept in step with the reasoner's."""

from functools import cache
from weakref import WeakSet

from rdflib import Graph, URIRef
from rdflib.namespace import NamespaceManager
from rdflib.plugins.stores.memory import SimpleMemory

from rhodf import Reasoner
from rhodf.rdf import Prefixes, is_usable


@cache
def _rdflibs_own() -> dict[str, URIRef]:
    return dict(Graph().namespaces())


class BoundPrefixes:
    """What the caller binds wins over what the reasoner loads, and that over rdflib's own."""

    def __init__(self) -> None:
        self._bound = SimpleMemory()
        self._followed: Prefixes | None = None
        self._chosen: dict[str, URIRef] = {}
        """What the caller has bound, and the reasoner does not know yet."""
        self._adopted: set[str | None] = set()
        self._up_to_date: WeakSet[NamespaceManager] = WeakSet()

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_up_to_date"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._up_to_date = WeakSet()

    def table(self, loaded: Prefixes) -> SimpleMemory:
        """The bindings, with those that the reasoner has gained since the last call."""
        if loaded is not self._followed:
            before, self._followed = self._followed, loaded
            for prefix, iri in loaded.items():
                namespace = URIRef(iri)
                was_known = before is not None and before.get(prefix) == iri
                if not was_known and not self._is_chosen(prefix, namespace):
                    self._adopt(prefix, namespace, override=prefix in loaded.declared)
        return self._bound

    def _is_chosen(self, prefix: str, namespace: URIRef) -> bool:
        return prefix in self._chosen or namespace in self._chosen.values()

    def _adopt(self, prefix: str, namespace: URIRef, override: bool) -> None:
        self._bound.bind(prefix, namespace, override)
        self._adopted.add(prefix)
        self._up_to_date.clear()

    def bind(self, prefix: str, namespace: URIRef, override: bool, loaded: Prefixes) -> None:
        table = self.table(loaded)
        is_rdflibs = _rdflibs_own().get(prefix) == namespace
        if is_rdflibs and table.prefix(namespace) in self._adopted:
            return  # each graph binds these when it first needs one, which may be after a load
        table.bind(prefix, namespace, override)
        if not is_rdflibs and table.namespace(prefix) == namespace:
            self._chosen[prefix] = namespace

    def inform(self, manager: NamespaceManager, loaded: Prefixes) -> None:
        """A manager remembers names, and finds a namespace like `obo/HP_` only if it bound it."""
        self.table(loaded)
        if manager not in self._up_to_date:
            self._up_to_date.add(manager)
            manager.reset()

    def hand_over(self, kb: Reasoner) -> None:
        for prefix, namespace in list(self._chosen.items()):
            is_bound = self._bound.namespace(prefix) == namespace
            is_news = kb.prefixes.get(prefix) != str(namespace)
            if is_bound and is_news and is_usable(prefix, namespace):
                kb.bind(prefix, str(namespace))
        self.table(kb.prefixes)  # which takes none of them for one that was loaded
        self._chosen.clear()
