"""A button that does some work and says what came of it, shaped like those that upload and download."""

from collections.abc import Callable

import ipywidgets as widgets

from viacourse import ConvergenceError
from viacourse.teaching.transfer import note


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
