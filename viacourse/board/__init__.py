"""Geometry and materials: what a board is, before anything is solved."""
