"""Lesson 04: when the series fails."""

from viacourse.lessons.l03_hankel_series.cases import TABLE_I

__all__ = ["TABLE_I"]
