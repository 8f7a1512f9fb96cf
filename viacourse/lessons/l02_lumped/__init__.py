"""Lesson 02: lumped L and C."""
