"""Lesson 07: the resonant cavity."""
