"""Lesson 13: stubs and backdrilling."""
