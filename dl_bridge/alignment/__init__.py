"""Merging two ontologies, with their mappings as free defaults."""
