"""The checks of lesson 00's practice exercises."""

from functools import cache

from scipy.optimize import brentq

from viacourse import eye_diagram
from viacourse.lessons.l00_start_here import link
from viacourse.teaching.exercises import Checker, Number
from viacourse.units import mil, mm


@cache
def _longest_stub() -> float:
    def margin(stub: float) -> float:
        return eye_diagram(link.network(stub), link.BIT_RATE).height - 0.7

    return float(brentq(margin, 0.2 * mm, link.FULL_STUB, xtol=0.01 * mm))


check = Checker(
    {
        "0.1": Number(
            answer=lambda: 10 * mil / 2 / mm,
            unit="mm",
            tolerance=0.03,
            mistakes={
                "That is the diameter. The question asks for the radius.": lambda: 10 * mil / mm,
                "That is the radius in mil. Multiply by `mil` and divide by `mm`.": lambda: 5,
                "That is the radius in metres. Divide by `mm` to get out.": lambda: 5 * mil,
            },
            hint="Halve the diameter, multiply by `mil` and divide by `mm`.",
            lesson="Drawings give diameters and formulas want radii, so you will do this often.",
        ),
        "0.2": Number(
            answer=lambda: _longest_stub() / mm,
            unit="mm",
            tolerance=0.05,
            mistakes={
                "That is the depth to drill. The question asks for the stub that is left.": lambda: (
                    (link.FULL_STUB - _longest_stub()) / mm
                ),
            },
            hint="Press Reset, then move only the stub's slider until the readout says about 0.70 V.",
            lesson="You have just written a backdrilling specification. Lesson 13 finds one for any bit rate.",
        ),
    }
)
