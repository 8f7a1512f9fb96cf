"""Lesson 04: when the series fails."""
