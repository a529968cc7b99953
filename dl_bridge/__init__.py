"""Defaults in OWL DL, ranked by rhodf's ranking and tested by HermiT. Needs the `owl` extra."""

from importlib import import_module
from typing import TYPE_CHECKING

from dl_bridge.records import (
    Answer,
    Classification,
    InconsistentError,
    Instances,
    MissingExtraError,
    OwlExplanation,
    RankedInclusion,
    ReasonerError,
    Relaxation,
    UndecidedError,
    Unrescued,
)

if TYPE_CHECKING:
    from dl_bridge.reasoner import OwlReasoner
else:

    def __getattr__(name: str) -> object:
        # It imports Polars, which `rhodf --help` must not wait for.
        if name != "OwlReasoner":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module("dl_bridge.reasoner").OwlReasoner


__all__ = [
    "Answer",
    "Classification",
    "InconsistentError",
    "Instances",
    "MissingExtraError",
    "OwlExplanation",
    "OwlReasoner",
    "RankedInclusion",
    "ReasonerError",
    "Relaxation",
    "UndecidedError",
    "Unrescued",
]
