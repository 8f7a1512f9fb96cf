"""Lesson 09: the π circuit of a board."""
