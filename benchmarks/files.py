"""Readers' speed, the accuracy of waveforms, and exported SPICE in ngspice."""

import re
import shutil
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import skrf
from scipy.special import ndtr

from benchmarks.ngspice import s_parameters, step_output
from benchmarks.timing import seconds
from viacourse import (
    eye_diagram,
    load_design,
    load_kicad_stackup,
    load_touchstone,
    save_spice,
    save_touchstone,
    simulate,
    tdr,
)
from viacourse._checks import Floats
from viacourse.data import REFERENCE
from viacourse.files.kicad_board import read_board
from viacourse.models.circuit.limits import on_purpose
from viacourse.units import GHz, MHz, ps
from viacourse.waveforms.gaussian_edge import SIGMAS_IN_RISE
from viacourse.waveforms.step import step_response

_HEAD = """(kicad_pcb (layers (0 "F.Cu" signal) (2 "B.Cu" signal)) (setup (stackup
(layer "F.Cu" (type "copper") (thickness 0.035))
(layer "dielectric 1" (type "core") (thickness 1.5) (epsilon_r 4.5) (loss_tangent 0.02))
(layer "B.Cu" (type "copper") (thickness 0.035))))
"""
_TOKEN = re.compile(r'[()]|"(?:[^"\\]++|\\.)*+"|[^\s()"]++')
_TRACK = (
    '(segment (start 101.25 57.5) (end 103.75 60) (width 0.15) (layer "F.Cu") (net 12) (uuid "0f3a-77"))\n'
)


def _two_port(f: Floats, s21: np.ndarray, s11: np.ndarray) -> skrf.Network:
    return skrf.Network(f=f, f_unit="Hz", s=np.array([[s11, s21], [s21, s11]]).T, z0=50)


def readers(folder: Path) -> None:
    board = folder / "large.kicad_pcb"
    board.write_text(_HEAD + _TRACK * (50_000_000 // len(_TRACK)) + ")")
    ours = seconds(lambda: load_kicad_stackup(board), repeats=2)
    tokens = seconds(lambda: sum(1 for _ in _TOKEN.finditer(board.read_text())), repeats=1)
    tracemalloc.start()
    load_kicad_stackup(board)
    memory = tracemalloc.get_traced_memory()[1] / board.stat().st_size
    tracemalloc.stop()
    print(
        f"50 MB KiCad board: {ours:.2f} s, {tokens / ours:.1f} times as fast as only splitting it into tokens"
    )
    print(f"  peak memory {memory:.1f} times the file's size")

    path, s = folder / "large.s4p", np.random.default_rng(0).normal(size=(10_000, 4, 4, 2)) @ [1, 1j]
    save_touchstone(skrf.Network(f=np.arange(10_000), f_unit="MHz", s=s), path)
    ratio = seconds(lambda: load_touchstone(path), 3) / seconds(lambda: skrf.io.Touchstone(path), 3)
    print(f"Touchstone, 4 ports and 10,000 frequencies: {ratio:.1f} times scikit-rf's time")


def _tiled(side: int) -> str:
    """A board of ``side`` squared vias, each with two tracks and a hole in the fill of a plane."""
    ring = 0.35 * np.exp(-2j * np.pi * np.arange(33) / 32)
    items, fill = [], [0j, complex(side + 1), complex(side + 1, side + 1), complex(0, side + 1)]
    for y in range(side, 0, -1):
        fill.append(complex(0, y))
        for x in range(1, side + 1):
            fill += [*(complex(x, y) - ring[:17])]
            net = f'(net "D{x}_{y}")'
            items.append(f'(via (at {x} {y}) (size 0.45) (drill 0.2) (layers "F.Cu" "B.Cu") {net})')
            for layer in ("F.Cu", "B.Cu"):
                items.append(f'(segment (start {x} {y}) (end {x}.4 {y}) (width 0.1) (layer "{layer}") {net})')
        fill += [point for x in range(side, 0, -1) for point in complex(x, y) - ring[16:]] + [complex(0, y)]
    points = " ".join(f"(xy {point.real:.6f} {point.imag:.6f})" for point in fill)
    zone = f'(zone (net "GND") (layer "B.Cu") (filled_polygon (layer "B.Cu") (pts {points})))'
    return _HEAD + "\n".join([*items, zone, ")"])


def copper() -> None:
    for side in (20, 63):
        text = _tiled(side)
        time = seconds(partial(read_board, text), repeats=2)
        print(
            f"The copper of {side**2} vias, with their tracks and antipads, {len(text) / 1e6:.1f} MB: {time:.2f} s"
        )


def waveforms() -> None:
    print("TDR of a 75 Ω line of 100 ps with a 30 ps edge, against its bounce diagram:")
    sweeps = {
        "0 to 60 GHz, 601 points": np.linspace(0, 60 * GHz, 601),
        "0 to 33 GHz, 331 points": np.linspace(0, 33 * GHz, 331),
        "10 MHz to 60 GHz, 801 points": np.linspace(10 * MHz, 60 * GHz, 801),
        "the same, 801 logarithmic points": np.geomspace(10 * MHz, 60 * GHz, 801),
    }
    for name, f in sweeps.items():
        trip = np.exp(-2j * np.pi * f * 100 * ps)
        loop = 1 - (0.2 * trip) ** 2
        trace = tdr(_two_port(f, 0.96 * trip / loop, 0.2 * (1 - trip**2) / loop), 30 * ps)
        edges = ndtr((trace.time[:, None] - 200 * ps * np.arange(8)) * SIGMAS_IN_RISE / (30 * ps))
        exact = edges @ np.append(0.2, -0.96 * 0.2 ** np.arange(1, 15, 2))
        print(f"  {name}: {np.abs(trace.impedance - 50 * (1 + exact) / (1 - exact)).max():.1g} Ω")
    f, left = np.linspace(0, 4000 * GHz, 8001), np.exp(-2)
    network = _two_port(f, 1 / (1 + 2j * np.pi * f * 50 * ps), 0 * f)
    nrz = eye_diagram(network, 10e9, rise_time=0.2 * ps)
    pam4 = eye_diagram(network, 20e9, modulation="pam4", rise_time=0.2 * ps)
    print("Eye of a 50 ps RC filter at 10 GBd, ours and exact:")
    print(f"  NRZ height {nrz.height:.4f}, {1 - 2 * left:.4f}")
    print(f"  NRZ width {nrz.width / ps:.2f}, {100 + 50 * np.log(1 - left):.2f} ps")
    print(f"  PAM4 height {pam4.height:.4f}, {(1 - left) / 3 - left:.4f}")


def spice(folder: Path) -> None:
    print("SPICE export from 0 to 40 GHz: largest |ΔS| of ngspice from the network, and from the model")
    f, path = np.linspace(0, 40 * GHz, 401), folder / "via.cir"
    for name, z0 in [
        ("differential_pair", 50),
        ("lone_via", 50),
        ("four_ground_vias", 75),
        ("four_ground_vias", 50),
    ]:
        with on_purpose():
            network = simulate(load_design(REFERENCE / f"{name}.toml"), f, model="pi")
        network.renormalize(z0)
        model = save_spice(network, path)
        s = s_parameters(path, "via", model.z0, f)
        errors = np.abs(s - network.s).max(), np.abs(s - model.network(f).s).max()
        print(f"  {name}, {z0} Ω, {model.order} poles: {errors[0]:.4f}, {errors[1]:.0e}")
    time, voltage = step_output(path, "via", 30 * ps, 1000 * ps)
    error = np.abs(voltage - np.interp(time, *step_response(f, network.s[:, 1, 0], 30 * ps))).max()
    print(f"  transient of the last with a 30 ps edge, against the step response: {error:.1g} V")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        readers(Path(folder))
        copper()
        waveforms()
        if shutil.which("ngspice"):
            spice(Path(folder))
        else:
            print("ngspice is not installed, so the SPICE round trip is left out.")


if __name__ == "__main__":
    main()
