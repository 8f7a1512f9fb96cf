"""Judging every transition of a real board, and curing the worst."""
