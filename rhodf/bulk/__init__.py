"""The data-frame plan that applies the logic to millions of triples."""
