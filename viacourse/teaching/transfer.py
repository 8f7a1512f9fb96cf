"""Moving files between the learner's computer and the kernel, which on Binder is another machine."""

import base64
import html
from collections.abc import Callable

import ipywidgets as widgets

from viacourse.errors import ConvergenceError


def note(text: str) -> str:
    """Plain text as the HTML of the status beside a button. No text gives no status."""
    return text and f'<div role="status" style="line-height:1.5;padding:4px">{html.escape(text)}</div>'


def upload(label: str, accept: str, receive: Callable[[str, bytes], str]) -> widgets.HBox:
    """A button that hands a file's name and bytes to ``receive``, and shows what it returns or why it refused.

    ``accept`` lists the suffixes offered, as in ``".toml,.kicad_pcb"``. ``receive`` must change nothing before
    it has read the whole file, so that a failed upload loses nothing.
    """
    button = widgets.FileUpload(description=label, accept=accept, layout={"width": "auto", "flex": "none"})
    status = widgets.HTML()

    def arrived(_: object) -> None:
        if not button.value:
            return
        file = button.value[-1]
        try:
            status.value = note(receive(file["name"], bytes(file["content"])))
        except (ValueError, ConvergenceError) as error:
            status.value = note(f"⚠ Not loaded, and nothing was changed: {error}")

    button.observe(arrived, "value")
    return widgets.HBox([button, status])


def download(label: str, make: Callable[[], tuple[str, bytes]]) -> widgets.HBox:
    """A button that calls ``make`` for a file's name and bytes, and offers a link that saves them."""
    button = widgets.Button(description=label, icon="download", layout={"width": "auto", "flex": "none"})
    status = widgets.HTML()

    def clicked(_: object) -> None:
        status.value = note("Working…")
        try:
            name, content = make()
        except (ValueError, ConvergenceError) as error:
            status.value = note(f"⚠ No file was made: {error}")
            return
        address = "data:application/octet-stream;base64," + base64.b64encode(content).decode()
        status.value = (
            f'<a download="{html.escape(name)}" href="{address}" '
            f'style="color:var(--jp-content-link-color);text-decoration:underline;padding:4px">'
            f"Save {html.escape(name)}</a>"
        )

    button.on_click(clicked)
    return widgets.HBox([button, status])
