"""The controls of an explorer. Each holds its value in SI, whatever unit it shows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from viacourse.teaching.front_end import tooltip, widgets
from viacourse.units import mil, mm


@dataclass(frozen=True)
class LengthUnit:
    """The unit in which a learner has asked to see lengths."""

    name: str
    size: float
    decimals: int

    def text(self, metres: float) -> str:
        """A length with its unit, such as ``0.25 mm``."""
        return f"{round(metres / self.size, self.decimals):g} {self.name}"


LENGTH_UNITS = {"mm": LengthUnit("mm", mm, 3), "mil": LengthUnit("mil", mil, 1)}


class _ValueLast(widgets.Widget):
    """Sends a slider's value after its range.

    The browser acts on the keys of a message in their order, which ipywidgets leaves to chance. Given the value
    first, it would move it into the old range and send that back as if the learner had chosen it.
    """

    def get_state(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        state = super().get_state(*arguments, **options)
        return dict(sorted(state.items(), key=lambda item: item[0] == "value"))


class _FloatSlider(_ValueLast, widgets.FloatSlider):
    pass


class _IntSlider(_ValueLast, widgets.IntSlider):
    pass


def _look(label: str) -> dict[str, Any]:
    layout = {"width": "430px", "max_width": "98%"}
    return {"description": label, "style": {"description_width": "190px"}, "layout": layout} | tooltip(label)


def narrowed(widget: widgets.Widget) -> widgets.Widget:
    """Make a control's widget fit three to a row, and return it."""
    widget.layout.width, widget.layout.min_width = "32.5%", "270px"
    widget.style.description_width = "124px"
    return widget


def _format(step: float) -> str:
    """The number format that shows every stop of a slider exactly."""
    decimals = len(f"{step:.6f}".rstrip("0").partition(".")[2])
    return f".{decimals}f"


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-6


def is_nearest_stop(widget: widgets.Widget, earlier: Any) -> bool:
    """Whether a slider now shows merely the stop nearest to its ``earlier`` value.

    A browser answers a value that lies between two stops with the nearer of them. That is no move.
    """
    if not isinstance(widget, widgets.FloatSlider | widgets.FloatLogSlider):
        return False
    place = math.log10 if isinstance(widget, widgets.FloatLogSlider) else float
    before, now = ((place(value) - widget.min) / widget.step for value in (earlier, widget.value))
    return abs(now - round(now)) < 1e-4 and abs(now - before) < 0.5001


class Control:
    """What every control does. ``name`` is the keyword under which the drawing function gets the value."""

    name: str
    label: str
    value: Any

    def ends(self) -> Sequence[Any]:
        """The extreme values that a learner can choose."""
        raise NotImplementedError

    def build(self) -> widgets.Widget:
        """A new widget for this control."""
        raise NotImplementedError

    def refit(self, widget: widgets.Widget) -> None:
        """Give this control's range or options to a widget that another of its kind has built."""
        model = self.build()
        with widget.hold_sync(), widget.hold_trait_notifications():
            for trait in ("min", "max", "step", "readout_format", "options"):
                if model.has_trait(trait):
                    setattr(widget, trait, getattr(model, trait))
        for part in (model.layout, model.style, model):
            part.close()

    def write(self, widget: widgets.Widget, value: Any, unit: LengthUnit) -> None:
        """Make the widget show ``value``."""
        widget.value = value

    def read(self, widget: widgets.Widget, unit: LengthUnit) -> Any:
        """The value that the widget shows."""
        return widget.value


@dataclass
class Slider(Control):
    """A number from ``low`` to ``high``, all given in SI and shown as multiples of ``scale``, named ``unit``.

    With ``log`` the slider is logarithmic and ``step`` is in decades, and ``log_format`` shows its value.
    """

    name: str
    label: str
    value: float
    low: float
    high: float
    step: float
    unit: str = ""
    scale: float = 1.0
    log: bool = False
    log_format: str = ".3g"

    def ends(self) -> Sequence[float]:
        return self.low, self.high

    def build(self) -> widgets.Widget:
        options = _look(f"{self.label} ({self.unit})" if self.unit else self.label)
        value, low, high = self.value / self.scale, self.low / self.scale, self.high / self.scale
        if self.log:
            low, high = math.log10(low), math.log10(high)
            span = math.log10(value) - low  # stretch the steps a little, so that the first value is a stop
            step = span / round(span / self.step) if span > self.step else self.step
            return widgets.FloatLogSlider(
                value, min=low, max=high, step=step, readout_format=self.log_format, **options
            )
        step = self.step / self.scale
        return _FloatSlider(value, min=low, max=high, step=step, readout_format=_format(step), **options)

    def write(self, widget: widgets.Widget, value: float, unit: LengthUnit) -> None:
        widget.value = value / self.scale

    def read(self, widget: widgets.Widget, unit: LengthUnit) -> float:
        return min(max(widget.value * self.scale, self.low), self.high)


@dataclass
class Length(Control):
    """A length from ``low`` to ``high`` metres, shown in mm or in mil."""

    name: str
    label: str
    value: float
    low: float
    high: float
    step: float

    def ends(self) -> Sequence[float]:
        return self.low, self.high

    def build(self) -> widgets.Widget:
        return _FloatSlider(**_look(self.label))

    def refit(self, widget: widgets.Widget) -> None:
        """Nothing: ``write`` sets the range, since it depends on the unit."""

    def write(self, widget: widgets.Widget, value: float, unit: LengthUnit) -> None:
        step, shown = self.step / unit.size, value / unit.size
        decade = 10.0 ** math.floor(math.log10(step) + 1e-9)
        if not (_is_whole(2 * step / decade) and _is_whole(shown / step)):
            step = decade  # in either unit the stops are round numbers, and one of them is near the value
        low = min(math.ceil(self.low / unit.size / step - 1e-6), round(shown / step)) * step
        high = max(math.floor(self.high / unit.size / step + 1e-6), round(shown / step)) * step
        with widget.hold_sync(), widget.hold_trait_notifications():
            widget.description = f"{self.label} ({unit.name})"
            widget.min, widget.max, widget.step = low, high, step
            widget.value, widget.readout_format = shown, _format(step)

    def read(self, widget: widgets.Widget, unit: LengthUnit) -> float:
        return min(max(widget.value * unit.size, self.low), self.high)


@dataclass
class Count(Control):
    """A whole number from ``low`` to ``high``."""

    name: str
    label: str
    value: int
    low: int
    high: int
    step: int = 1

    def ends(self) -> Sequence[int]:
        return self.low, self.high

    def build(self) -> widgets.Widget:
        return _IntSlider(self.value, min=self.low, max=self.high, step=self.step, **_look(self.label))


@dataclass
class Menu(Control):
    """One of ``options``: a list of words, or a mapping from the words shown to the values meant."""

    name: str
    label: str
    value: Any
    options: Sequence[str] | Mapping[str, Any]

    def ends(self) -> Sequence[Any]:
        return list(self.options.values() if isinstance(self.options, Mapping) else self.options)

    def build(self) -> widgets.Widget:
        options = list(zip(self.options, self.ends(), strict=True))
        return widgets.Dropdown(options=options, value=self.value, **_look(self.label))


@dataclass
class Switch(Control):
    """On or off."""

    name: str
    label: str
    value: bool = False

    def ends(self) -> Sequence[bool]:
        return False, True

    def build(self) -> widgets.Widget:
        return widgets.Checkbox(self.value, **_look(self.label))
