"""The process and its machine: memory, temporary files, signals and forks."""
