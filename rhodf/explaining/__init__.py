"""Why, why not, and why this rank. Built on demand, so bulk work pays nothing for it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
