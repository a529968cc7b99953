"""What a small edit does to the inferences, worked out from the triples around it."""
