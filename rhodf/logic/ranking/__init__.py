"""Ranks and the choice of defaults, for any logic that can say "is this admissible?"."""
