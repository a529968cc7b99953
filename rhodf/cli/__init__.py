"""The `rhodf` program. Its modules import Polars only inside a command, so help is instant."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
