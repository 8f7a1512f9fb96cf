"""Lesson 13: stubs and backdrilling."""

from viacourse.board.materials import permittivity

__all__ = ["permittivity"]
