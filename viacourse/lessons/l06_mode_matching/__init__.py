"""Lesson 06: mode matching."""
