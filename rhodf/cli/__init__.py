"""The `rhodf` program. Its modules import Polars only inside a command, so help is instant."""
