"""Lesson 01: kinds of via."""
