"""Lesson 05: the closed form."""
