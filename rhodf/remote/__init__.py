"""Pulling a graph from a SPARQL endpoint."""
