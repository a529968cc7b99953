"""Defeasible ρdf⊥ on a compiled schema. Knows nothing of files, stores or data frames."""
