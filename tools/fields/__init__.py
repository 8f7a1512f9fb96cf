"""The finite-element solvers that make ``viacourse/data/reference``. They share no numerics with the models."""
