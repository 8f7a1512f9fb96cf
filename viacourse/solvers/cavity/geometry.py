"""The shorted coaxial cavity with a two-plane board across its middle."""

from dataclasses import dataclass

import numpy as np

from viacourse._checks import at_least, larger, positive, scalar

LENGTHS = ("a", "b", "h", "t", "board_radius", "enclosure_radius", "length")
LARGEST_RATIO = 1e7
LARGEST_EPS_R = 1000


@dataclass(frozen=True)
class Cavity:
    """The arguments of `cavity_resonances`, checked. Heights are measured from the board's mid-plane."""

    a: float
    b: float
    h: float
    t: float
    eps_r: float
    board_radius: float
    enclosure_radius: float
    length: float
    wall: str = "pmc"
    fence_radius: float | None = None

    def __post_init__(self) -> None:
        names = LENGTHS if self.fence_radius is None else (*LENGTHS, "fence_radius")
        sizes = {name: scalar(name, positive(name, getattr(self, name))) for name in names}
        for name, value in {**sizes, "eps_r": scalar("eps_r", at_least("eps_r", self.eps_r, 1))}.items():
            object.__setattr__(self, name, value)
        if self.eps_r > LARGEST_EPS_R:
            raise ValueError(f"eps_r must be at most {LARGEST_EPS_R}, not {self.eps_r:g}")
        if not isinstance(self.wall, str) or self.wall not in ("pmc", "pec"):
            raise ValueError(f'wall must be "pmc" (magnetic) or "pec" (electric), not {self.wall!r:.60}')
        larger("b", self.b, "a", self.a, "the barrel would touch the planes")
        larger("board_radius", self.board_radius, "b", self.b, "the antipad would leave no plane")
        if self.board_radius > self.enclosure_radius:
            raise ValueError(
                f"board_radius ({self.board_radius:g}) must not exceed enclosure_radius "
                f"({self.enclosure_radius:g}): the board is wider than its enclosure"
            )
        if self.fence_radius is not None:
            fence = self.fence_radius
            larger("fence_radius", fence, "b", self.b, "the fence would stand in the antipad")
            larger("board_radius", self.board_radius, "fence_radius", fence, "the fence must be on the board")
        sizes |= self.gaps
        small, large = min(sizes, key=sizes.__getitem__), max(sizes, key=sizes.__getitem__)
        if sizes[large] > LARGEST_RATIO * sizes[small]:
            raise ValueError(
                f"{large} ({sizes[large]:g}) is more than {LARGEST_RATIO:g} times {small} "
                f"({sizes[small]:g}), which cannot be resolved: are all lengths in metres?"
            )

    @property
    def top(self) -> float:
        """Height of the plane's outer face."""
        return self.h / 2 + self.t

    @property
    def lid(self) -> float:
        """Height of the short."""
        return self.top + self.length

    @property
    def grounded(self) -> bool:
        """Whether the planes reach the enclosure."""
        return self.board_radius == self.enclosure_radius

    @property
    def gaps(self) -> dict[str, float]:
        """The radial distances that the field must cross, by name."""
        gaps = {"b - a": self.b - self.a, "board_radius - b": self.board_radius - self.b}
        if self.fence_radius is not None:
            gaps["fence_radius - b"] = self.fence_radius - self.b
        if not self.grounded:
            gaps["enclosure_radius - board_radius"] = self.enclosure_radius - self.board_radius
        return gaps

    @property
    def wall_phase(self) -> float:
        """H_φ leaves the mid-plane as cos(βz − wall_phase)."""
        return np.pi / 2 if self.wall == "pmc" else 0.0
