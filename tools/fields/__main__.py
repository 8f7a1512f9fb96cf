"""Solve a design file and write its S-parameters beside it: ``python -m tools.fields NAME``."""

import argparse
from pathlib import Path

import numpy as np
import skrf

from tools.fields.revolved import is_axisymmetric, solve_revolved
from viacourse.data import REFERENCE
from viacourse.files.design_file import load_design
from viacourse.units import GHz


def main(arguments: list[str] | None = None) -> None:
    """Solve twice, keep the finer solution, and record how far the two lie apart."""
    parser = argparse.ArgumentParser(prog="python -m tools.fields", description=__doc__)
    parser.add_argument("name", help="a design in viacourse/data/reference, or the path of a .toml file")
    parser.add_argument("--step", type=float, help="GHz; default: the frequencies of the existing result")
    parser.add_argument("--stop", type=float, help="GHz; default: 60 if axisymmetric, else 40")
    options = parser.parse_args(arguments)
    source = Path(options.name) if options.name.endswith(".toml") else REFERENCE / f"{options.name}.toml"
    try:
        print(make_reference(source, options.step, options.stop))
    except (OSError, ValueError) as error:
        parser.error(str(error))


def make_reference(source: Path, step: float | None = None, stop: float | None = None) -> str:
    """Write the Touchstone file of the design in ``source``, and return a line about it."""
    design = load_design(source)
    if not design.signal_vias:
        raise ValueError(f"{source.name} has no signal via, so it has no ports")
    target = source.with_suffix(f".s{2 * len(design.signal_vias)}p")
    revolved = is_axisymmetric(design)
    if step is None and stop is None and target.exists():
        frequencies = skrf.Network(str(target)).f
    else:
        step, stop = 1.0 if step is None else step, (60.0 if revolved else 40.0) if stop is None else stop
        if not 0 < step <= stop < np.inf:
            raise ValueError(f"step ({step:g} GHz) must be above 0 and at most stop ({stop:g} GHz)")
        frequencies = np.arange(1, int(stop / step + 1e-9) + 1) * step * GHz

    if revolved:
        method = "axisymmetric finite elements, level 6 against level 4"
        coarse, fine = (solve_revolved(design, frequencies, level) for level in (4, 6))
    else:
        from tools.fields.layered import solve_layered  # needs NGSolve, which is optional

        method = "3-D finite elements, order 3 against order 2"
        coarse, fine = (solve_layered(design, frequencies, order) for order in (2, 3))
    note = f"Computed by {method}: largest difference in S {np.abs(fine - coarse).max():.1e}"
    frequency = skrf.Frequency.from_f(np.round(frequencies / GHz, 9), unit="GHz")
    network = skrf.Network(frequency=frequency, s=fine, z0=50, comments=f" {note}", name=source.stem)
    digits = {"format_spec_A": "{:.6f}", "format_spec_B": "{:.6f}", "format_spec_freq": "{:g}"}
    text = network.write_touchstone(return_string=True, skrf_comment=False, **digits)
    target.write_text(str(text), encoding="ascii")
    return f"{target.name}: {note}"


if __name__ == "__main__":
    main()
