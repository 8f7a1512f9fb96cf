"""How finely a cluster is sampled, in wavenumber and along its traces. Everything scales with ``degree``."""

import math
from collections.abc import Sequence

import numpy as np

from viacourse.models.modal.moments.cluster import Cluster, Ring, Strip
from viacourse.models.modal.moments.spectrum import Quadrature
from viacourse.models.modal.moments.strips import Grid, ahead, straight_from

CONTRAST = 12  # the largest ratio of a cluster's widest circle to its finest feature that is followed in full


def is_resolved(cluster: Cluster, degree: int) -> bool:
    """Whether the spectrum reaches far enough for the cluster's finest feature."""
    return cutoff(cluster, degree, 0.0) * _finest(cluster) > 6


def cutoff(cluster: Cluster, degree: int, ceiling: float) -> float:
    """The wavenumber at which the spectrum ends: about ``degree`` over the finest feature."""
    finest = max(_finest(cluster), max(radius for _, radius in cluster.discs) / CONTRAST)
    return max((1.2 if cluster.strips else 1.0) * degree / finest, 5 * math.sqrt(ceiling))


def grid(cluster: Cluster, strips: Sequence[Strip], degree: int, ceiling: float) -> Grid:
    """The cells of some parallel strips."""
    rim, near = (
        max(radius for _, radius in cluster.discs),
        max(_to_plane(cluster, s.disc.depth) for s in strips),
    )
    step = min(max(0.8 * near, rim / 5), 0.4 / math.sqrt(ceiling)) * 12 / degree
    start = max(straight_from(cluster.posts[strip.post], strip) for strip in strips) + step / 2
    clear = max(ahead(cluster.posts[strip.post], strip) + strip.port for strip in strips)
    free = max(math.ceil((clear + near - start) / step), 2)
    far = max(4 * near, rim) if cluster.open else 1.1 * cluster.height
    count = max(math.ceil((clear + far - start) / step), math.ceil(far / step) + 2, free + 3)
    if not cluster.open:
        return Grid(start, step, free, count)
    # In an open layer the field falls slowly. Its reach goes with the thickness, up to a few wavelengths.
    reach = max(min(75 * near, 45 / math.sqrt(ceiling)), 3 * far)
    return Grid(start, step, free, count, math.ceil(reach / step), 12 / far, 1.1 * math.sqrt(ceiling) * step)


def quadrature(cluster: Cluster, grids: dict[float, Grid], degree: int, ceiling: float) -> Quadrature:
    """The spectrum for a cluster, and the ``grids`` of its traces by their angle."""
    circles = list(cluster.discs)
    for strip in cluster.strips:
        post, own = cluster.posts[strip.post], grids[strip.angle]
        end = own.start + own.count * own.step - ahead(post, strip) + 1j * strip.sideways
        circles.append((post.centre + end * np.exp(1j * strip.angle), strip.width / 2))
    centres, radii = (np.array(column) for column in zip(*circles, strict=True))
    size = float((abs(centres[:, None] - centres) + radii[:, None] + radii).max())
    size = 2 ** (math.ceil(4 * math.log2(size)) / 4)  # so that padstacks of like size share one spectrum
    long = size + 0.8 * max((own.further * own.step for own in grids.values()), default=0.0)
    below = max((own.below for own in grids.values()), default=0.0)
    return Quadrature.for_size(size, 1.3 * math.sqrt(ceiling), cutoff(cluster, degree, ceiling), long, below)


def _to_plane(cluster: Cluster, depth: float) -> float:
    return depth if cluster.open else min(depth, cluster.height - depth)


def _finest(cluster: Cluster) -> float:
    sizes = [1.3 * post.radius for post in cluster.posts] + [strip.width for strip in cluster.strips]
    sizes += [2 * _to_plane(cluster, strip.disc.depth) for strip in cluster.strips]
    for hole in cluster.holes[0] + cluster.holes[1]:
        if isinstance(hole, Ring):
            sizes.append(1.5 * (hole.aperture.outer - hole.aperture.inner))
        else:
            sizes += [hole.half_width / 2, 1.5 * hole.gap]
    return min(sizes)
