"""Which vias and cut-outs must be solved together in a layer. All are counted from 0, as in `openings`."""

from collections.abc import Mapping, Sequence

from viacourse.board.barrels import cavity_of
from viacourse.board.design import Design
from viacourse.board.holes import Opening, connected, near_pairs
from viacourse.board.routes import Route
from viacourse.board.shapes import Shape
from viacourse.board.traces import Microstrip

NEIGHBOURS = 3.0  # heights of the outer dielectric: launches whose antipads are nearer are solved together
MOST_TOGETHER = 4  # members of a group that are merely near each other

Routes = Mapping[tuple[int, int], Route]
Group = tuple[tuple[int, ...], list[list[Opening]]]


def groups(design: Design, routes: Routes, n: int, faces: Sequence[list[Opening]]) -> list[Group]:
    """The members of each group in cavity ``n``, with their holes among those of each of its ``faces``."""
    holes = [hole for face in faces for hole in face]
    members = sorted({*range(len(design.vias)), *(member for hole in holes for member in hole.members)})
    links = [hole.members for hole in holes if len(hole.members) > 1]
    links += [
        (via, route.partner)
        for (via, _), route in routes.items()
        if route.partner is not None and cavity_of(design, route.trace) == n
    ]
    if faces[0] is not faces[-1]:  # holes that face each other across the cavity
        owners = [hole.members[0] for hole in holes for _ in hole.shapes]
        shapes = dict(enumerate(shape for hole in holes for shape in hole.shapes))
        pairs = (pair for pair in near_pairs(shapes) if owners[pair[0]] != owners[pair[1]])
        links += [(owners[i], owners[j]) for i, j in pairs if shapes[i].overlaps(shapes[j])]
    if near := near_launches(design, routes, n):
        small = {
            m for group in connected(members, links + near) if len(group) <= MOST_TOGETHER for m in group
        }
        links += [pair for pair in near if pair[0] in small]
    found = connected(members, links)
    first = {member: group[0] for group in found for member in group}
    owned: dict[int, list[list[Opening]]] = {group[0]: [[] for _ in faces] for group in found}
    for side, face in enumerate(faces):
        for hole in face:
            owned[first[hole.members[0]]][side].append(hole)
    return [(group, owned[group[0]]) for group in found]


def near_launches(design: Design, routes: Routes, n: int) -> list[tuple[int, ...]]:
    """The pairs of vias whose microstrip launches in the layer ``n`` feel each other."""
    reaches = {}
    for (via, _), route in routes.items():
        if isinstance(route.trace, Microstrip) and cavity_of(design, route.trace) == n:
            height = design.dielectrics[route.trace.dielectric - 1].thickness
            across = (design.vias[via].antipad_diameter or 0) + NEIGHBOURS * height
            reaches[via] = Shape.circle(route.start, across / 2)
    return list(near_pairs(reaches))
