"""Free defaults: strict for what has no name, and for individuals as far as is consistent."""
