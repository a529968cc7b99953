"""The strict schema, closed: hierarchies, domains, ranges and disjointness."""
