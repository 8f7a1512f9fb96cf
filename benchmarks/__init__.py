"""Every speed and accuracy figure of the project: ``python -m benchmarks``."""
