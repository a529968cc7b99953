"""The strict rules as data, the order in which they run, and matching them around one triple."""
