"""Files as people have them, to and from frames of quads. Knows nothing of the logic."""
