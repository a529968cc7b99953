"""Asserted and inferred graphs in Oxigraph, kept in step."""
