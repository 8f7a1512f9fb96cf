"""Each kind of move in the design lab, to the new PNG, against the same move in the release.

The release's lab has coaxial launches. Today's opens with microstrips, and is timed on the release's board too. Each
runs in a process of its own, and they take turns. Every move is one step on from the last, to a design not seen before.
"""

import contextlib
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from viacourse.units import mm

RELEASE = "9bc0653"
ROOT = Path(__file__).parents[1]
STEPS = range(1, 6)
MOVES: dict[str, list[float]] = {
    "drill": [(0.25 + 0.01 * n) * mm for n in STEPS],
    "pad": [(0.5 + 0.01 * n) * mm for n in STEPS],
    "antipad": [(0.75 + 0.01 * n) * mm for n in STEPS],
    "pitch": [(1 + 0.01 * n) * mm for n in STEPS],
    "distance": [(1 + 0.01 * n) * mm for n in STEPS],
    "stub": [(0.25 + 0.01 * n) * mm for n in STEPS],
    "bit_rate": [(32 + n) * 1e9 for n in STEPS],
    "return_loss": [20 - n for n in STEPS],
    "grounds": [2 + n for n in STEPS],
}
WORKER = """
import json, os, sys, time
import viacourse
from viacourse.lessons.l15_design_lab.explorers import PRESETS, design_lab

assert os.path.samefile(viacourse.__path__[0], "viacourse")
lab = design_lab(*(PRESETS[name] for name in sys.argv[1:]))
print(0, flush=True)
for line in sys.stdin:
    start = time.process_time()
    lab.set(**json.loads(line))
    assert lab.error is None, lab.error
    print(time.process_time() - start, flush=True)
"""


def _start(folder: Path | str, *board: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-c", WORKER, *board],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _seconds(lab: "subprocess.Popen[str]", move: dict[str, float] | None) -> float:
    """Make a move, or with None wait for the first picture."""
    assert lab.stdout
    if move:
        print(json.dumps(move), file=lab.stdin, flush=True)
    return float(lab.stdout.readline())


def main() -> None:
    archive = subprocess.run(["git", "archive", RELEASE, "viacourse"], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        print("This copy has no history, and so no release to compare with.")
        return
    with contextlib.ExitStack() as stack:
        release = stack.enter_context(tempfile.TemporaryDirectory())
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=release, check=True)
        labs = [
            stack.enter_context(lab) for lab in (_start(release), _start(ROOT), _start(ROOT, "12-layer card"))
        ]
        for lab in labs:
            _seconds(lab, None)
        print(
            f"Median of {len(STEPS)} moves, and how many times as fast as the release (target: 3 with microstrips)"
        )
        print(f"{'move':12}{'release':>12}{'microstrips':>20}{'coaxial':>20}")
        for name, values in MOVES.items():
            times = [[_seconds(lab, {name: value}) for lab in labs] for value in values]
            old, *new = [statistics.median(row[n] for row in times) for n in range(len(labs))]
            today = "".join(f"{1e3 * each:10.0f} ms{old / each:7.2f}" for each in new)
            print(f"{name:12}{1e3 * old:9.0f} ms{today}", flush=True)
