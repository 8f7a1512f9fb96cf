"""A button that does some work and says what came of it, shaped like those that upload and download."""

import html
from collections.abc import Callable

import ipywidgets as widgets

from viacourse import ConvergenceError


def note(text: str) -> str:
    """Plain text as the HTML of a status."""
    return text and f'<div role="status" style="line-height:1.5;padding:4px">{html.escape(text)}</div>'


def action(label: str, work: Callable[[], str]) -> widgets.HBox:
    """A button that calls ``work``, and shows what it returns or why it could not be done."""
    button = widgets.Button(description=label, layout={"width": "auto", "flex": "none"})
    status = widgets.HTML()

    def clicked(_: object) -> None:
        status.value = note("Working…")
        try:
            status.value = note(work())
        except (ValueError, ConvergenceError) as error:
            status.value = note(f"⚠ Nothing was changed: {error}.")

    button.on_click(clicked)
    return widgets.HBox([button, status])
