"""A button that does some work and says what came of it, shaped like those that upload and download."""

from collections.abc import Callable

from viacourse.teaching.front_end import widgets
from viacourse.teaching.reporting import attempt, note


def action(label: str, work: Callable[[], str]) -> widgets.HBox:
    """A button that calls ``work``, and shows what it returns or why it could not be done."""
    button = widgets.Button(description=label, layout={"width": "auto", "flex": "none"})
    status = widgets.HTML()
    button.on_click(lambda _: attempt(status, lambda: note(work()), "Nothing was changed"))
    return widgets.HBox([button, status])
