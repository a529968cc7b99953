"""SPARQL over a `rhodf.Reasoner`: queries, updates and the `rhodf:` functions."""

from sparql_ext.calls import functions
from sparql_ext.querying import query
from sparql_ext.updating import update

__all__ = ["functions", "query", "update"]
