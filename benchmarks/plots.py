"""Draw the models over the field solutions, for docs/validation.md."""

import csv
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

import viacourse as vc
from viacourse._checks import Floats
from viacourse.data import REFERENCE
from viacourse.teaching import figure
from viacourse.teaching.output import render
from viacourse.teaching.style import BLUE, INK, VERMILION
from viacourse.units import GHz

IMAGES = Path(__file__).parents[1] / "docs/images"
SHEETS = {
    "through_vias": ["lone_via_pads", "four_ground_vias", "differential_pair", "palace_p2g4"],
    "striplines": ["open_stub", "backdrilled", "stripline_offset", "buried_via"],
    "launches": ["microstrip_four_layer", "thin_launch", "microstrip_pair", "coplanar_thin"],
}


def _solution(name: str) -> tuple[Floats, Floats]:
    """A field solution's frequencies, and its reflection and transmission in dB as two columns."""
    if name.startswith("palace"):
        rows = csv.reader((REFERENCE / "palace.csv").read_text(encoding="utf-8").splitlines())
        numbers = np.array([row[1:] for row in rows if row[0] == name], dtype=float)
        return numbers[:, 0] * GHz, numbers[:, 1:]
    network = vc.load_touchstone(next(REFERENCE.glob(f"{name}.s?p")))
    return network.f, network.s_db[:, [0, network.nports // 2], 0]


def _draw(axes: list[Axes], name: str) -> None:
    design, (f, decibels) = vc.load_design(REFERENCE / f"{name}.toml"), _solution(name)
    sweep, sparse = np.linspace(f[0], f[-1], 400), slice(None, None, 1 + len(f) // 45)
    modal = vc.simulate(design, sweep, progress=False)
    pi = None if name in SHEETS["launches"] else vc.simulate(design, sweep, "pi")
    for column, (ax, row) in enumerate(zip(axes, (0, modal.nports // 2), strict=True)):
        ax.plot(sweep / GHz, modal.s_db[:, row, 0], "-", color=BLUE, label="modal model")
        if pi is not None:
            ax.plot(sweep / GHz, pi.s_db[:, row, 0], "--", color=VERMILION, linewidth=1.2, label="π circuit")
        ax.plot(
            f[sparse] / GHz,
            decibels[sparse, column],
            "o",
            color=INK,
            ms=4,
            mfc="none",
            label="field solution",
        )
        ax.set(title=f"{name}: {('reflection', 'transmission')[column]}", ylabel=f"$|S_{{{row + 1}1}}|$ (dB)")


def main() -> None:
    warnings.simplefilter("ignore", vc.ValidityWarning)
    IMAGES.mkdir(exist_ok=True)
    for sheet, names in SHEETS.items():
        fig, rows = figure(2, len(names), height=2.1 * len(names))
        for axes, name in zip(rows, names, strict=True):
            _draw(axes, name)
        for ax in rows[-1]:
            ax.set_xlabel("frequency (GHz)")
        fig.legend(*rows[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        render(fig).save(IMAGES / f"{sheet}.png", optimize=True)
        print(f"wrote docs/images/{sheet}.png")
