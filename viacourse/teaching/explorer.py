"""The one helper that builds every explorer."""

import html
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any, ClassVar

import traitlets
from PIL import Image

from viacourse.teaching import front_end
from viacourse.teaching.canvas import Canvas, Panels
from viacourse.teaching.controls import LENGTH_UNITS, Control, Length, is_nearest_stop, narrowed
from viacourse.teaching.front_end import widgets
from viacourse.teaching.output import image_tag, picture_bundle, quick_png, running_cell
from viacourse.teaching.reporting import caught, named, validity_notes
from viacourse.teaching.transfer import Download


class _TitledImage(widgets.Image):
    """An image with a tooltip, which screen readers take as its name.

    The browser's side reads ``description`` before it sets a tooltip, and shows no image if there is none.
    """

    description = traitlets.Unicode().tag(sync=True)


class Explorer:
    """Controls, a picture and a readout. Make it the last expression of a cell.

    Where controls cannot run, it shows the picture, the readout and what to do. ``picture`` is what it now
    shows, and ``error`` is what stopped the last drawing, if anything did.

    Parameters
    ----------
    draw
        Called as ``draw(axes, **values)`` on wiped axes after every move, with each control's value in SI, and
        with ``unit``, a ``LengthUnit``, if any control is a ``Length``. It returns the readout as plain text.
        Any error fades the picture and is shown as a sentence. A ``ValidityWarning`` joins the readout.
    controls
        In the order shown.
    alt
        What the picture shows, for a reader who cannot see it.
    panels
        The number of axes side by side, or a function that makes the axes on a figure and returns them.
        Make colour bars and twin axes there, once, and never in ``draw``.
    height
        Of the picture, in inches.
    unit
        ``"mm"`` or ``"mil"``, to start with.
    above, below
        More widgets, such as upload and download buttons, to show above the controls and below the readout.
    tabs
        For more controls than fit beside a picture: each tab's title, and its contents, three to a row. These
        are controls, by name, and any other widgets. The unit switch and Reset go on the first tab.
    """

    _shown: ClassVar[dict[tuple[str | None, str], "Explorer"]] = {}

    def __init__(
        self,
        draw: Callable[..., str],
        controls: Sequence[Control],
        *,
        alt: str,
        panels: Panels = 1,
        height: float = 3.6,
        unit: str = "mm",
        above: Sequence[widgets.Widget] = (),
        below: Sequence[widgets.Widget] = (),
        tabs: Mapping[str, Sequence[str | widgets.Widget]] | None = None,
    ) -> None:
        self.draw, self.alt, self.panels = draw, alt, panels
        self.controls = {control.name: control for control in controls}
        self.values = {control.name: control.value for control in controls}
        self.inputs = {control.name: control.build() for control in controls}
        self.error: BaseException | None = None
        self.canvas = Canvas(panels, height)
        self._blank = Image.new("RGB", self.canvas.figure.canvas.get_width_height(), "white")
        self.picture = self._last_good = self._blank
        self._lines: Sequence[str] = ()
        self._downloads = [box for box in below if isinstance(box, Download)]
        self._writing = False

        self.has_lengths = any(isinstance(control, Length) for control in controls)
        self.unit_switch = widgets.ToggleButtons(
            options=list(LENGTH_UNITS), value=unit, style={"button_width": "56px"}
        )
        self.reset_button = widgets.Button(description="Reset", icon="undo", layout={"width": "90px"})
        self.image = _TitledImage(
            format="png",
            layout={"max_width": "100%", "object_fit": "contain", "margin": "2px 0"},
            **front_end.tooltip(alt),
        )
        self.readout = widgets.HTML()
        buttons = [self.unit_switch, self.reset_button] if self.has_lengths else [self.reset_button]
        if tabs:
            pages = [
                [narrowed(self.inputs[x]) if isinstance(x, str) else x for x in t] for t in tabs.values()
            ]
            pages[0].append(widgets.HBox(buttons))
            row = widgets.Tab([_flowing(page) for page in pages])
            for index, title in enumerate(tabs):
                row.set_title(index, title)
        else:
            row = _flowing([*self.inputs.values(), widgets.HBox(buttons)])
        frame = widgets.Box([self.image, front_end.free_arrow_keys(row)])
        self.widget = widgets.VBox([*above, row, frame, self.readout, *below])

        for name, widget in self.inputs.items():
            widget.observe(self._guarded(lambda change, name=name: self._moved(name, change.old)), "value")
        self.unit_switch.observe(self._guarded(lambda _: self.set()), "value")
        self.reset_button.on_click(self._guarded(lambda _: self.reset()))
        self.set()

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that ``draw`` gets."""
        unit = {"unit": LENGTH_UNITS[self.unit_switch.value]} if self.has_lengths else {}
        return self.values | unit

    def set(self, **values: Any) -> None:
        """Move any number of controls, to values in SI, and redraw once."""
        if unknown := values.keys() - self.values.keys():
            raise ValueError(f"no control is named {min(unknown)!r}; there are {', '.join(self.values)}")
        self.values.update(values)
        self._writing = True
        try:
            for name, control in self.controls.items():
                control.write(self.inputs[name], self.values[name], LENGTH_UNITS[self.unit_switch.value])
        finally:
            self._writing = False
        self.redraw()

    def swap(self, *controls: Control, **values: Any) -> None:
        """Give controls new ranges or options, and new values for Reset. They go to those, or to ``values``.

        Each takes the place of the control of its name, which must be of the same kind.
        """
        for control in controls:
            if type(control) is not type(self.controls.get(control.name)):
                raise ValueError(f"there is no {type(control).__name__} named {control.name!r} to swap")
        self.controls.update({control.name: control for control in controls})
        # A browser that got a new range before the new value would answer with the old value, moved to fit.
        with ExitStack() as held:
            self._writing = True
            try:
                for control in controls:
                    held.enter_context(self.inputs[control.name].hold_sync())
                    control.refit(self.inputs[control.name])
            finally:
                self._writing = False
            self.set(**({control.name: control.value for control in controls} | values))

    def reset(self) -> None:
        """Put every control back where it started."""
        self.set(**{name: control.value for name, control in self.controls.items()})

    def redraw(self) -> None:
        """Draw the present values.

        This runs inside the widget's callback on purpose. The browser holds back a control's next value until
        the kernel is idle and then sends only the newest, so a drag never queues stale redraws.
        """
        for box in self._downloads:
            box.children[1].value = ""
        with caught(self._fail):
            self.canvas.wipe()
            with validity_notes() as notes:
                text = self.draw(self.canvas.axes, **self.arguments)
            lines = [*text.splitlines(), *notes]
            self.error, self._last_good = None, self.canvas.picture()
            self._show(self._last_good, lines)

    def close(self) -> None:
        """Take the explorer off the page and free its widgets."""
        front_end.close(self.widget)
        front_end.close(self.unit_switch)

    def _guarded(self, callback: Callable[..., None]) -> Callable[[Any], None]:
        """A widget's callback, made to fail as ``draw`` does."""

        def guarded(event: Any) -> None:
            with caught(self._fail):
                callback(event)

        return guarded

    def _fail(self, error: BaseException) -> None:
        self.error = error
        faded = Image.blend(self._last_good, self._blank, 0.8)
        self._show(faded, [f"⚠ No picture for these values: {named(error)}"])

    def _moved(self, name: str, earlier: Any) -> None:
        if not self._writing and not is_nearest_stop(self.inputs[name], earlier):
            unit = LENGTH_UNITS[self.unit_switch.value]
            self.values[name] = self.controls[name].read(self.inputs[name], unit)
            self.redraw()

    def _show(self, picture: Image.Image, lines: Sequence[str]) -> None:
        self.picture, self._lines = picture, lines
        self.image.value = quick_png(picture)
        body = "<br>".join(html.escape(line) for line in lines)
        self.readout.value = f'<div role="status" style="line-height:1.5;min-height:3em">{body}</div>'

    def __repr__(self) -> str:
        """What a script or a terminal shows."""
        saving = 'To see the picture, call .picture.save("picture.png").'
        return "\n".join([self.alt, *self._lines, f"{front_end.NEEDS_JUPYTER} {saving}"])

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live widget, with a picture for readers who have no kernel. It replaces the cell's last one."""
        key = (running_cell(), self.alt)
        if (earlier := self._shown.get(key, self)) is not self:
            earlier.close()
        self._shown[key] = self
        data, metadata = picture_bundle(self.picture, self.alt)
        advice = front_end.why_not_live()
        if advice or front_end.is_watched():  # a page that cannot show widgets falls back on the HTML
            words = f"{self.readout.value}<p><em>{advice or front_end.NEEDS_JUPYTER}</em></p>"
            data["text/html"] = image_tag(data["image/png"], self.alt) + words
        if advice:
            return data | {"text/plain": repr(self)}, metadata
        return data | front_end.view(self.widget), metadata


def _flowing(children: Sequence[widgets.Widget]) -> widgets.HBox:
    return widgets.HBox(children, layout={"flex_flow": "row wrap"})
