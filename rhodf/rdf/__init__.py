"""Terms, vocabulary, prefixes and frames of triples. Knows nothing of the logic."""
