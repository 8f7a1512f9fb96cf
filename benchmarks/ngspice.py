"""Running an exported subcircuit in the real ngspice. The tests use this too."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.special import ndtr

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.waveforms.gaussian_edge import SIGMAS_IN_RISE


def _run(model: Path, circuit: list[str], analysis: str, nodes: list[str]) -> Floats:
    control = [
        ".control",
        "set numdgt=15",
        "set wr_singlescale",
        analysis,
        f"wrdata out.txt {' '.join(nodes)}",
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.cir").write_bytes(model.read_bytes())
        deck = ["Test bench", ".include model.cir", *circuit, *control, "quit", ".endc", ".end"]
        Path(folder, "bench.cir").write_text("\n".join(deck) + "\n")
        subprocess.run(
            ["ngspice", "-b", "-n", "bench.cir"], cwd=folder, check=True, capture_output=True, timeout=120
        )
        return np.loadtxt(Path(folder, "out.txt"))


def s_parameters(model: Path, name: str, z0: Floats, f: Floats) -> Complexes:
    """S at evenly spaced frequencies, from one copy of the subcircuit for each driven port."""
    ports, circuit = range(len(z0)), []
    for driven in ports:
        circuit += [f"V{driven} s{driven} 0 DC 0 AC 2"]
        circuit += [f"X{driven} {' '.join(f'n{port}_{driven}' for port in ports)} {name}"]
        circuit += [
            f"R{p}_{driven} n{p}_{driven} {f's{driven}' if p == driven else 0} {z0[p]}" for p in ports
        ]
    nodes = [f"v(n{port}_{driven})" for port in ports for driven in ports]
    table = _run(model, circuit, f"ac lin {len(f)} {f[0]} {f[-1]}", nodes)
    voltages = (table[:, 1::2] + 1j * table[:, 2::2]).reshape(len(f), len(z0), len(z0))
    return np.asarray((voltages - np.eye(len(z0))) * np.sqrt(z0 / z0[:, None]), complex)


def step_output(model: Path, name: str, rise_time: float, duration: float) -> tuple[Floats, Floats]:
    """Times, and a 50 Ω two-port's output for a Gaussian edge of 1 V that is half-way at time 0."""
    lead = 2.5 * rise_time
    corners = np.linspace(0, 2 * lead, 201)
    edge = [f"+ {time} {2 * ndtr((time - lead) * SIGMAS_IN_RISE / rise_time)}" for time in corners]
    circuit = ["V1 s 0 PWL(", *edge, "+ )", "Rs s a 50", f"X1 a b {name}", "Rl b 0 50"]
    table = _run(model, circuit, f"tran {rise_time / 100} {duration + lead}", ["v(b)"])
    return table[:, 0] - lead, table[:, 1]
