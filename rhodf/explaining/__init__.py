"""Why, why not, and why this rank. Built on demand, so bulk work pays nothing for it."""
