"""Each lesson's peak memory, and what 200 moves of its first explorer add. Needs Linux or macOS."""

import json
import resource
import subprocess
import sys
from pathlib import Path

import psutil

from tools import catalogue
from tools.refresh import NOTEBOOKS
from viacourse.teaching.controls import Length, Slider

MEGABYTE = 1e6


def measure(lesson: str) -> None:
    """Run one lesson's cells in this process, move a slider, and print the memory used."""
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.utils.capture import capture_output

    shell = InteractiveShell.instance()
    cells = json.loads((NOTEBOOKS / f"{lesson[1:]}.ipynb").read_text(encoding="utf-8"))["cells"]
    with capture_output():
        for cell in cells:
            if cell["cell_type"] == "code":
                shell.run_cell("".join(cell["source"])).raise_error()
    explorer, control = next(
        (explorer, control)
        for explorer in (make() for make in catalogue.explorers(lesson).values())
        for control in explorer.controls.values()
        if isinstance(control, Length | Slider)
    )
    resident = {}
    for move in range(241):  # the first 40 fill the caches
        explorer.set(**{control.name: control.value + (control.high - control.value) * move / 1000})
        resident[move] = psutil.Process().memory_info().rss
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{lesson[1:]:28}{peak / MEGABYTE:9.0f}{resident[240] / resident[40]:20.3f}")


def main() -> None:
    print(f"{'lesson':28}{'peak MB':>9}{'after/before moves':>20}", flush=True)
    for lesson in catalogue.LESSONS:
        program = f"from benchmarks.memory import measure; measure({lesson!r})"
        subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[1], check=True)
