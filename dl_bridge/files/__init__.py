"""Between files, RDF and the axioms of the OWL API."""
