"""Rational and lexicographic closure, with the ranking of `rhodf.logic.ranking`."""
