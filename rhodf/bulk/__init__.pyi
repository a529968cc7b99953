from .closure import ReadyGraphs, WholeClosure
from .output import Output, write_graphs
from .survey import Survey, counts_in, headers_in

__all__ = [
    "Output",
    "ReadyGraphs",
    "Survey",
    "WholeClosure",
    "counts_in",
    "headers_in",
    "write_graphs",
]
