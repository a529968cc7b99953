from .closure import FinishedClosure, WholeClosure
from .output import Output, write_graphs
from .survey import Survey, counts_in, headers_in

__all__ = [
    "FinishedClosure",
    "Output",
    "Survey",
    "WholeClosure",
    "counts_in",
    "headers_in",
    "write_graphs",
]
