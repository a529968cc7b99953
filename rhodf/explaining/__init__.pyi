from .ignored_vocabulary import input_notices, near_misses
from .reports import trouble_in
from .wording import caption, rank_in_words, shown_premises

__all__ = [
    "caption",
    "input_notices",
    "near_misses",
    "rank_in_words",
    "shown_premises",
    "trouble_in",
]
