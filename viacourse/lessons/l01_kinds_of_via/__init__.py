"""Lesson 01: kinds of via."""

from viacourse.teaching.style import LAMINATE

__all__ = ["LAMINATE"]
