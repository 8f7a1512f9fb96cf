"""Lesson 05: the closed form."""

from viacourse.lessons.l03_hankel_series.cases import TABLE_I, Case

__all__ = ["TABLE_I", "Case"]
