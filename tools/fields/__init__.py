"""The finite-element solvers that make ``viacourse/data/reference``, independently of the course's models."""
