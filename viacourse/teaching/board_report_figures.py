"""The pictures in a board's report, each with its alt text."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viacourse.errors import ConvergenceError, ValidityWarning
from viacourse.studies.review import digest
from viacourse.studies.review.rating import CONVERSION, INSERTION_LOSS, RETURN_LOSS, as_judged, sweep_again
from viacourse.studies.review.results import Rating
from viacourse.teaching.board_map import draw_board_map, number_on_map
from viacourse.teaching.style import GREY, figure
from viacourse.units import GHz, ps
from viacourse.waveforms.responses import tdr

if TYPE_CHECKING:
    from viacourse.studies.review.check import BoardCheck

_TDR_FREQUENCIES = 57
_TDR_WINDOW = 300 * ps


def map_figure(check: BoardCheck) -> tuple[Figure, str]:
    """The board, with the worst findings numbered as in the table."""
    left, bottom, right, top = check.board.artwork.outline.bounds
    aspect = (top - bottom) / (right - left) if right > left else 0.6
    fig, ax = figure(height=float(np.clip(0.9 + 6.4 * aspect, 3, 7.5)))
    draw_board_map(ax, check.board, check.findings)
    worst = digest.worst_rows(check.findings)
    number_on_map(ax, [(row.rank, row.finding.transition) for row in worst])
    ax.set_title("The board from above" + ", with the worst numbered" * bool(worst))
    return fig, f"A map of the board, with its transitions marked by verdict. {digest.outcome(check)}"


def response_figure(
    before: Rating, after: Rating | None, asked: float | None
) -> tuple[Figure, str, list[str]]:
    """Reflection, transmission, a pair's conversion and TDR, before and after a cure, and any remarks on them."""
    pair = len(before.design.signal_vias) > 1
    fig, axes = figure(2, 2, height=5.2) if pair else figure(3, height=3.2)
    *spectra, step = axes.flat
    reflection, transmission = spectra[:2]
    ratings = {"as drawn": before} | ({"after the first cure": after} if after else {})
    remarks = []
    for label, rating in ratings.items():
        s = np.abs(rating.judged.s)
        sizes = [np.maximum(s[:, 0, 0], s[:, 1, 1]), s[:, 1, 0]]
        sizes += [as_judged(rating.design, rating.network)[1]] if pair else []
        for ax, size in zip(spectra, sizes, strict=True):
            level = 20 * np.log10(np.maximum(size[1:], 1e-6))  # the criterion leaves out 0 Hz
            ax.plot(rating.judged.f[1:] / GHz, level, label=f"{label}: {digest.gigabits(rating)} Gb/s")
        if pair and sizes[2][1:].max() < 1e-3:
            remarks.append(f"{label.capitalize()}, the conversion lies below the chart.")
        remarks += _draw_tdr(step, rating)
    if pair:
        spectra[2].set(title="Conversion to the common mode", ylabel="|Scd| (dB)", ylim=(-60, 0))
    for ax, limit in zip(spectra, (RETURN_LOSS, INSERTION_LOSS, CONVERSION), strict=False):
        ax.axhline(-limit, color=GREY, linestyle=":", linewidth=1.4, label="the criterion's limit")
        if asked:
            ax.axvspan(0, asked / 2 / GHz, color=GREY, alpha=0.12, lw=0, label="up to half the rate asked")
        ax.set(xlabel="frequency (GHz)", xlim=(0, before.judged.f[-1] / GHz))
    reflection.set(title="Reflection, at the worse end", ylabel="|S11| or |S22| (dB)", ylim=(-40, 0))
    transmission.set(title="Transmission", ylabel="|S21| (dB)")
    transmission.set_ylim(bottom=max(transmission.get_ylim()[0], -20))
    step.set(xlabel="round-trip time (ps)", ylabel="impedance (Ω)")
    step.set_title(f"TDR, {1 / before.judged.f[-1] / ps:.0f} ps edge")
    fig.legend(*reflection.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    rates = "; ".join(f"{label}, it supports {digest.gigabits(r)} Gb/s" for label, r in ratings.items())
    alt = f"Reflection and transmission against frequency, with the criterion's limits, and the TDR trace: {rates}."
    return fig, alt, list(dict.fromkeys(remarks))


def _draw_tdr(ax: Axes, rating: Rating) -> list[str]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")  # the rating has the model's own
        try:
            network = sweep_again(rating, np.linspace(0, rating.judged.f[-1], _TDR_FREQUENCIES))
            warnings.simplefilter("always", ValidityWarning)
            trace = tdr(network, duration=_TDR_WINDOW)
        except (ValueError, ConvergenceError) as error:
            ax.plot([], [])  # keeps the next trace's colour
            return [f"A TDR trace is missing: {error}"]
    ax.plot(trace.time / ps, trace.impedance)
    return ["This transition rings for longer than the sweep can follow, so its TDR trace is rough."] * bool(
        caught
    )
