"""Circumscription in ALCO, searched with a SAT solver."""
