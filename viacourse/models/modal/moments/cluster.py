"""The metal and the holes of a few vias in one layer. Depth is measured from the plane at the layer's top."""

from dataclasses import dataclass, replace

from viacourse.models.modal.apertures import Aperture
from viacourse.models.modal.moments.kernels import Profile
from viacourse.models.modal.moments.mesh import Hole, cover, tidy

SAME_PLACE = 1e-10  # m


@dataclass(frozen=True)
class Ring:
    """A round hole with one via at its ``centre``."""

    centre: complex
    aperture: Aperture

    def moved(self, shift: complex) -> "Ring":
        return replace(self, centre=tidy(self.centre + shift))


@dataclass(frozen=True, order=True)
class Disc:
    """A pad or a barrel's end. If it has a ``thickness``, its charge and its current lie half on each face."""

    depth: float
    radius: float
    thickness: float = 0.0

    @property
    def sheet(self) -> Profile:
        return Profile(self.depth - self.thickness / 2, self.depth + self.thickness / 2, None)


@dataclass(frozen=True)
class Post:
    """A barrel from depth ``top`` to ``bottom``. It has a disc at each pad and free end."""

    centre: complex
    radius: float
    top: float
    bottom: float
    discs: tuple[Disc, ...]


@dataclass(frozen=True)
class Strip:
    """A trace that leaves a ``disc`` of post number ``post`` towards ``angle``, and is as thick as that disc.

    It first moves ``sideways`` (to its left) at 45°. Its port lies ``port`` ahead of the via's axis, where it
    runs over whole planes. It is as wide as gives the real trace's inductance for its current,
    and as ``charged_width`` for its charge.
    """

    post: int
    disc: Disc
    width: float
    charged_width: float
    angle: float
    sideways: float
    port: float


@dataclass(frozen=True)
class Cluster:
    """A dielectric ``height`` thick, with ``holes`` in the plane above and in the one below. If it is ``open``
    there is air in place of the lower plane."""

    height: float
    open: bool
    holes: tuple[tuple[Ring | Hole, ...], tuple[Ring | Hole, ...]]
    posts: tuple[Post, ...]
    strips: tuple[Strip, ...]

    @property
    def discs(self) -> list[tuple[complex, float]]:
        """Circles, (centre, radius), that between them cover the holes and the posts. Waves leave from these."""
        circles = [
            (post.centre, max([post.radius, *(disc.radius for disc in post.discs)])) for post in self.posts
        ]
        for hole in self.holes[0] + self.holes[1]:
            if isinstance(hole, Ring):
                circles.append((hole.centre, hole.aperture.outer))
            else:
                circles += [
                    (hole.origin + centre, radius) for centre, radius in cover(replace(hole, origin=0j))
                ]
        radii: dict[complex, float] = {}
        for centre, radius in circles:
            same = next((other for other in radii if abs(other - centre) < SAME_PLACE), centre)
            radii[same] = max(radii.get(same, 0.0), radius)
        return list(radii.items())

    def standard(self) -> tuple["Cluster", float]:
        """The same cluster at the origin, and the angle by which to turn that back. Equal padstacks give one
        and the same: a lone via in round holes is turned so that its first trace leaves along x."""
        shift = -self.discs[0][0]
        top, bottom = (tuple(hole.moved(shift) for hole in face) for face in self.holes)
        lone = len(self.discs) == 1 and all(isinstance(hole, Ring) for hole in top + bottom)
        turn = self.strips[0].angle if lone and self.strips else 0.0
        posts = tuple(replace(post, centre=tidy(post.centre + shift)) for post in self.posts)
        strips = tuple(replace(strip, angle=round(strip.angle - turn, 12)) for strip in self.strips)
        return Cluster(self.height, self.open, (top, bottom), posts, strips), turn
