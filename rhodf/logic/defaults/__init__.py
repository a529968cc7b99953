"""What a class, a property, an individual or a pair typically is."""
