from . import parameters, sources
from .console import Console, sizes
from .sources import chosen

__all__ = ["Console", "chosen", "parameters", "sizes", "sources"]
