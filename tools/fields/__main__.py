"""Solve a design file, write its S-parameters beside it, and say how far they lie from those they replace."""

import argparse
from pathlib import Path

import numpy as np
import skrf

from tools.fields.revolved import is_axisymmetric, solve_revolved
from viacourse.data import REFERENCE
from viacourse.files.design_file import load_design
from viacourse.units import GHz


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.fields", description=__doc__)
    parser.add_argument("name", help="a design in viacourse/data/reference, or the path of a .toml file")
    parser.add_argument("--step", type=float, help="GHz; default: the existing frequencies, or else 1")
    parser.add_argument("--stop", type=float, help="GHz; default: 60 if axisymmetric, else 40")
    parser.add_argument("--level", type=int, choices=range(1, 9), default=6, help="of the axisymmetric grid")
    parser.add_argument("--order", type=int, choices=range(2, 5), default=3, help="of the 3-D elements")
    parser.add_argument(
        "--levels", type=int, choices=range(1, 4), default=2, help="of thin cells at the sharp edges, in 3-D"
    )
    parser.add_argument(
        "--room", type=float, default=2.5, help="mm to the walls that absorb radiation, in 3-D"
    )
    options = parser.parse_args(arguments)
    source = Path(options.name) if options.name.endswith(".toml") else REFERENCE / f"{options.name}.toml"
    try:
        print(
            make_reference(
                source, options.step, options.stop, options.level, options.order, options.levels, options.room
            )
        )
    except (OSError, ValueError) as error:
        parser.error(str(error))


def make_reference(
    source: Path, step: float | None, stop: float | None, level: int, order: int, levels: int, room: float
) -> str:
    """Write the Touchstone file of the design in ``source``, and return a line about it."""
    design = load_design(source)
    if not design.signal_vias:
        raise ValueError(f"{source.name} has no signal via, so it has no ports")
    target = source.with_suffix(f".s{2 * len(design.signal_vias)}p")
    revolved = is_axisymmetric(design)
    old = skrf.Network(str(target)) if step is None and stop is None and target.exists() else None
    if old is None:
        step, stop = 1.0 if step is None else step, (60.0 if revolved else 40.0) if stop is None else stop
        if not 0 < step <= stop < np.inf:
            raise ValueError(f"step ({step:g} GHz) must be above 0 and at most stop ({stop:g} GHz)")
        frequencies = np.arange(1, int(stop / step + 1e-9) + 1) * step * GHz
    else:
        frequencies = old.f

    if revolved:
        s, method = solve_revolved(design, frequencies, level), f"axisymmetric finite elements, level {level}"
    else:
        from tools.fields.layered import solve_layered  # needs NGSolve, which is optional

        s = solve_layered(design, frequencies, order, levels, room)
        method = f"3-D finite elements, order {order}, levels {levels}, room {room:g} mm"
    frequency = skrf.Frequency.from_f(frequencies / GHz, unit="GHz")
    network = skrf.Network(
        frequency=frequency, s=s, z0=50, comments=f" Computed by {method}", name=source.stem
    )
    text = network.write_touchstone(
        return_string=True,
        skrf_comment=False,
        format_spec_A="{:.6f}",
        format_spec_B="{:.6f}",
        format_spec_freq="{:.9g}",
    )
    target.write_text(str(text), encoding="ascii")
    if old is None:
        return f"{target.name}: {method}"
    changes = np.abs(s - old.s).max(axis=(1, 2))
    worst = frequencies[changes.argmax()] / GHz
    return f"{target.name}: {method}; S moved by at most {changes.max():.1e}, at {worst:g} GHz"


if __name__ == "__main__":
    main()
