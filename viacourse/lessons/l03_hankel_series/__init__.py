"""Lesson 03: the Hankel series."""
