"""Lesson 08: the plane pair."""
