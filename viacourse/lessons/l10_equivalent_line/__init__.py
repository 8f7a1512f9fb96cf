"""Lesson 10: the via as a transmission line."""
