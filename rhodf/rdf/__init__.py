"""Terms, vocabulary, prefixes and frames of triples. Knows nothing of the logic."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
