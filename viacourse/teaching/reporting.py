"""Errors and warnings in a widget's callback, put into words. Left alone, they go to a log that nobody opens."""

import html
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr

from viacourse.errors import ConvergenceError, ValidityWarning
from viacourse.teaching.front_end import widgets

REFUSALS = (ValueError, ConvergenceError)  # their messages are written for the learner


def named(error: BaseException) -> str:
    """An error as the end of a sentence: a refusal's own words, and any other with its kind."""
    words = str(error).rstrip(".")
    if isinstance(error, REFUSALS) and words:
        return f"{words}."
    return f"{type(error).__name__}: {words}." if words else f"{type(error).__name__}."


@contextmanager
def caught(report: Callable[[BaseException], None]) -> Iterator[None]:
    """Hand any error to ``report``. An interrupt is reported too, and then goes on to stop the cell."""
    try:
        yield
    except BaseException as error:
        report(error)
        if not isinstance(error, Exception):
            raise


@contextmanager
def validity_notes() -> Iterator[list[str]]:
    """Collect the messages of validity warnings, once each, and let other warnings pass."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", ValidityWarning)
        yield notes
    for warning in heard:
        if not issubclass(warning.category, ValidityWarning):
            warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
        elif f"⚠ {warning.message}" not in notes:
            notes.append(f"⚠ {warning.message}")


def note(text: str) -> str:
    """Plain text as the HTML of the status beside a button. No text gives no status."""
    return text and f'<div role="status" style="line-height:1.5;padding:4px">{html.escape(text)}</div>'


class _Progress(io.TextIOBase):
    """Takes the lines of a progress bar, and shows the latest in ``status``."""

    def __init__(self, status: widgets.HTML, busy: str) -> None:
        self.status, self.busy = status, busy

    def write(self, text: str) -> int:
        if text.strip():
            self.status.value = note(f"{self.busy} {text.strip()}")
        return len(text)


def attempt(status: widgets.HTML, work: Callable[[], str], refused: str, busy: str = "Working…") -> None:
    """Do a button's work, and show in ``status`` the HTML that it returns, with its warnings, or why it failed.

    ``refused`` introduces a refusal. Any other error may have struck half way, so nothing is claimed of it.
    Meanwhile ``status`` shows any progress bar.
    """

    def failed(error: BaseException) -> None:
        status.value = note(f"⚠ {refused if isinstance(error, REFUSALS) else 'Not finished'}: {named(error)}")

    status.value = note(busy)
    with caught(failed):
        with validity_notes() as notes, redirect_stderr(_Progress(status, busy)):
            result = work()
        status.value = result + note(" ".join(notes))
