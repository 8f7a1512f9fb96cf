"""What the place where a lesson runs can do: ipywidgets 8, ipywidgets 7, or no live widgets at all."""

from contextlib import nullcontext
from functools import cache
from typing import TYPE_CHECKING, Any

from IPython.core.getipython import get_ipython


class _Inert:
    """Stands in for any widget: it keeps its settings, and nobody sees it. So an explorer can still draw."""

    def __init__(self, first: Any = None, *_: Any, **settings: Any) -> None:
        self.value = first
        self.children = tuple(first) if isinstance(first, list) else ()
        vars(self).update(settings)
        self.layout = self.style = self

    def _ignore(self, *_: Any) -> None:
        pass

    def hold_sync(self) -> nullcontext[None]:
        return nullcontext()

    hold_trait_notifications = hold_sync
    observe = unobserve = on_click = add_class = set_title = has_trait = close = _ignore


class _InertWidgets:
    """Stands in for the ipywidgets package."""

    __version__ = "0"
    Widget = _Inert
    __getattr__ = staticmethod(cache(lambda name: type(name, (_Inert,), {})))


if TYPE_CHECKING:
    import ipywidgets as widgets
else:
    try:
        import ipywidgets as widgets
    except ImportError:
        widgets = _InertWidgets()

VERSION = int(widgets.__version__.partition(".")[0])

NEEDS_IPYWIDGETS = (
    "This is a still picture. For live controls, run %pip install ipywidgets in a cell, "
    "restart the kernel and reload the page."
)
NEEDS_JUPYTER = (
    "The controls cannot run here. To use them, open the lesson in JupyterLab with the command "
    "viacourse start, and run its cells."
)


def why_not_live() -> str | None:
    """What to do for live controls, if it is certain that there can be none."""
    shell = get_ipython()
    if shell is not None and not hasattr(shell, "kernel"):
        return NEEDS_JUPYTER
    return None if VERSION else NEEDS_IPYWIDGETS


def is_watched() -> bool:
    """Whether a person is running the cell. Tests and batch runs say that nobody is there to answer input."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


def view(widget: widgets.Widget) -> dict[str, Any]:
    """The display data that show a widget. Version 7 has no method that returns them."""
    model = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": model}


def tooltip(text: str) -> dict[str, str]:
    """The keyword that gives a widget a tooltip. Version 7 has none, and shows a control's label."""
    return {"tooltip": text} if VERSION >= 8 else {}


def free_arrow_keys(box: widgets.Widget) -> widgets.HTML:
    """A hidden widget that lets the arrow keys reach the controls in ``box``.

    Notebook 7 takes them to move between cells, except from an element that has the attribute set here.
    It is set for those keys alone, so that the other shortcuts still work.
    """
    box.add_class("via-controls")
    script = (
        "window.addEventListener('keydown', window.viaArrowKeys ??= e => e.target.closest?.('.via-controls') "
        "&& e.target.toggleAttribute('data-lm-suppress-shortcuts', /^Arrow/.test(e.key)), true)"
    )
    return widgets.HTML(f'<style onload="{script}"> </style>', layout={"display": "none"})


def close(widget: widgets.Widget) -> None:
    """Free a widget and all that is in it."""
    for part in (*getattr(widget, "children", ()), *(getattr(widget, a, None) for a in ("layout", "style"))):
        if part is not None and part is not widget:
            close(part)
    widget.close()
