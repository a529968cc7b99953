"""rhodf for rdflib: the store `RhoDF`, the `rhodf:` functions in rdflib's engine, and `closure`."""
