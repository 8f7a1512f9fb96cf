"""The modal model against Palace's launches, pairs and blind via. Their trace ports are lumped sheets."""

import csv
import math
import tomllib
from dataclasses import replace

import numpy as np
import skrf
from scipy.linalg import sqrtm

import viacourse as vc
from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.data import REFERENCE
from viacourse.units import GHz, mm, um

CASES = tomllib.loads((REFERENCE / "palace_cases.toml").read_text(encoding="utf-8"))
FOIL = 0.2 * um  # stands for Palace's traces, which have no thickness


def design(name: str) -> vc.Design:
    """One of the ``CASES``, with each trace's port where Palace has it."""
    case, plane = CASES[name], vc.Plane(35 * um)
    drill, antipad = case["drill"] * mm, case["antipad"] * mm

    def laminate(height: float) -> vc.Dielectric:
        return vc.Dielectric(height * mm, case["eps_r"], case["loss_tangent"])

    layers = [plane, *(layer for height in case["heights"] for layer in (laminate(height), plane))]
    via = vc.SignalVia((0, 0), drill, antipad)
    if line := case.get("microstrip") or case.get("stripline"):
        sizes = {"length": line["length"] * mm - antipad / 2, "width": line["width"] * mm, "thickness": FOIL}
        sizes |= {"pad_diameter": line["pad"] * mm, "direction": 270 if len(case["signals"]) > 1 else 180}
        if len(case["signals"]) > 1:
            sizes["gap"] = (math.dist(*case["signals"]) - line["width"]) * mm
        if "microstrip" in case:
            layers, via = [laminate(line["height"]), *layers], replace(via, entry=vc.Microstrip(1, **sizes))
        else:
            trace = vc.Stripline(line["dielectric"], depth=line["depth"] * mm, **sizes)
            below = (case["heights"][-1] - line["depth"] - line["stub"]) * mm + plane.thickness
            via = replace(via, exit=trace, backdrill_bottom=below)
    vias: list[vc.SignalVia | vc.GroundVia] = [
        replace(via, position=(x * mm, y * mm)) for x, y in case["signals"]
    ]
    vias += [vc.GroundVia((x * mm, y * mm), drill) for x, y in case["grounds"]]
    return vc.Design(tuple(layers), tuple(vias), vc.CircularBoard(case["radius"] * mm, "absorbing"), math.inf)


def _rows(table: str, name: str) -> list[dict[str, str]]:
    lines = (REFERENCE / f"palace_{table}.csv").read_text(encoding="utf-8").splitlines()
    return [row for row in csv.DictReader(line for line in lines if line[0] != "#") if row["case"] == name]


def first_column(name: str) -> tuple[Floats, Complexes]:
    """Palace's frequencies, and its S[:, 0] at each."""
    rows = _rows("complex", name)
    f = np.unique([float(row["f_GHz"]) for row in rows]) * GHz
    return f, np.reshape([complex(float(row["re"]), float(row["im"])) for row in rows], (len(f), -1))


def complex_error(name: str) -> tuple[Floats, Floats]:
    """The frequencies, and the largest difference in S[:, 0] at each.

    Two thrus, one half as long as the other, give the two lumped ports back to back. Half of that is put before
    our own trace.
    """
    f, theirs = first_column(name)
    ours = vc.simulate(design(name), f)
    if "thru" in CASES[name]:
        columns = (first_column(f"{name}-{thru}")[1] for thru in ("thru", "thru-half"))
        whole, half = (skrf.network.s2a(column[:, [[0, 1], [1, 0]]], 50) for column in columns)
        port = np.array([sqrtm(pair) for pair in half @ np.linalg.solve(whole, half)])
        ours = skrf.Network(frequency=ours.frequency, s=skrf.network.a2s(port, 50), z0=50) ** ours
    return f, abs(ours.s[:, :, 0] - theirs).max(axis=1)


def magnitude_error(name: str) -> tuple[Floats, Floats]:
    """The same for the magnitudes of reflection and transmission, with Palace's ports left in."""
    table = np.array(
        [[float(row[key]) for key in ("f_GHz", "s11_dB", "s21_dB")] for row in _rows("magnitudes", name)]
    )
    s = vc.simulate(design(name), table[:, 0] * GHz).s
    ours = (
        s[:, :, 0] if s.shape[1] == 2 else (s[:, ::2, 0] - s[:, 1::2, 0] - s[:, ::2, 1] + s[:, 1::2, 1]) / 2
    )
    return table[:, 0] * GHz, abs(abs(ours) - 10 ** (table[:, 1:] / 20)).max(axis=1)


def main() -> None:
    print(f"{'Against Palace':24}{'to 20 GHz':>11}{'to 40 GHz':>11}")
    for kind, error, names in (
        ("complex", complex_error, ["p2d2", "ms2"]),
        ("magnitudes", magnitude_error, list(CASES)),
    ):
        for name in names:
            f, errors = error(name)
            print(f"{name:8}{kind:16}", *(f"{errors[f <= top * GHz].max():10.4f}" for top in (20, 40)))
