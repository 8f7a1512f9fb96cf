"""The two ways in which a solver says that its answer cannot be trusted."""


class ConvergenceError(RuntimeError):
    """A solver did not reach its stated accuracy, and so returns no result."""


class ValidityWarning(UserWarning):
    """A result was computed outside the model's range of validity. The message says why."""
