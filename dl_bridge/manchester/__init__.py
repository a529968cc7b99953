"""Manchester syntax by the W3C's grammar, which the OWL API neither reads nor writes rightly."""
