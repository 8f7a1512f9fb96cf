"""Moving files between the learner's computer and the kernel, which on Binder is another machine."""

import base64
import html
from collections.abc import Callable
from typing import Any

import traitlets

from viacourse.files import kicad
from viacourse.teaching.front_end import VERSION, close, widgets
from viacourse.teaching.reporting import attempt, note

LARGEST_FILE = kicad.MAX_BYTES  # no reader takes more
_USUAL_LIMIT = 10_000_000  # bytes: what a Jupyter server takes unless it is told otherwise
_NOT_LOADED = "Not loaded, and nothing was changed"
_BUTTON = {"width": "auto", "flex": "none"}


class _Herald(widgets.Label):
    """Hears the name and size of a chosen file before the file is sent. It is never shown.

    A server drops the connection on a message beyond its limit, and the kernel hears nothing. But the browser
    first copies the choice to ``files``, by a link, and sends that as JSON, which leaves out the content.
    """

    files = traitlets.Any([]).tag(sync=True)


class _Upload(widgets.HBox):
    """An upload button and its status.

    A button whose file was dropped waits for an answer for ever, so each choice brings a new button.
    """

    def __init__(self, label: str, accept: str, receive: Callable[[str, bytes], str]) -> None:
        super().__init__()
        self._label, self._accept, self._receive = label, accept, receive
        self._status = widgets.HTML()
        self._parts: dict[widgets.FileUpload, list[widgets.Widget]] = {}
        self._renew()

    def close(self) -> None:
        for button in list(self._parts):
            self._free(button)
        super().close()

    def _renew(self) -> None:
        button = widgets.FileUpload(description=self._label, accept=self._accept, layout=_BUTTON)
        herald = _Herald()
        link = widgets.jsdlink((button, "value" if VERSION >= 8 else "metadata"), (herald, "files"))
        self._parts[button] = [link, herald, button]
        herald.observe(self._announced, "files")
        button.observe(self._arrived, "value")
        button.observe(self._unreadable, "error")
        self.children = (button, self._status)

    def _free(self, button: widgets.FileUpload) -> None:
        for part in self._parts.pop(button, ()):
            close(part)

    def _announced(self, change: Any) -> None:
        if not change.new:
            return
        name, size = change.new[-1]["name"], change.new[-1]["size"]
        if size > LARGEST_FILE:
            text = f"⚠ {_NOT_LOADED}: {name} is larger than the limit of {LARGEST_FILE / 1e6:g} MB."
        elif size > _USUAL_LIMIT:
            text = (
                f"Waiting for {name} ({size / 1e6:.0f} MB), which is not loaded yet. If this message stays, the "
                "server has dropped the file: most take only 10 MB. Ask whoever runs yours to raise "
                "websocket_max_message_size, or open the course with viacourse start."
            )
        else:
            text = f"Waiting for {name}…"
        self._status.value = note(text)
        self._renew()

    def _arrived(self, change: Any) -> None:
        button, files = change.owner, change.new
        if not files:
            return
        name, file = (files[-1]["name"], files[-1]) if VERSION >= 8 else list(files.items())[-1]
        attempt(
            self._status,
            lambda: note(self._receive(name, bytes(file["content"]))),
            _NOT_LOADED,
            f"Reading {name}…",
        )
        if button is not self.children[0]:
            self._free(button)

    def _unreadable(self, change: Any) -> None:
        if change.new:
            self._status.value = note(f"⚠ {_NOT_LOADED}: the browser could not read the file.")


def upload(label: str, accept: str, receive: Callable[[str, bytes], str]) -> widgets.HBox:
    """A button that hands a file's name and bytes to ``receive``, and shows what it returns or why it failed.

    ``accept`` lists the suffixes offered, as in ``".toml,.kicad_pcb"``. ``receive`` must change nothing before
    it has read the whole file, so that a failed upload loses nothing.
    """
    return _Upload(label, accept, receive)


class Download(widgets.HBox):
    """A button and its link. An explorer withdraws the link of one that is ``below`` it when it redraws."""


def download(label: str, make: Callable[[], tuple[str, bytes]]) -> widgets.HBox:
    """A button that calls ``make`` for a file's name and bytes, and offers a link that saves them."""
    button = widgets.Button(description=label, icon="download", layout=_BUTTON)
    status = widgets.HTML()

    def link() -> str:
        name, content = make()
        address = "data:application/octet-stream;base64," + base64.b64encode(content).decode()
        return (
            f'<a download="{html.escape(name)}" href="{address}" '
            f'style="color:var(--jp-content-link-color);text-decoration:underline;padding:4px">'
            f"Save {html.escape(name)}</a>"
        )

    button.on_click(lambda _: attempt(status, link, "No file was made"))
    return Download([button, status])
