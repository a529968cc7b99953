"""Defeasible ρdf⊥ on a compiled schema. Knows nothing of files, stores or data frames."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
