"""The layers of the board, joined face by face.

Each layer is a symmetric admittance matrix over the unknowns of its top face, those of its bottom face, and
the ports. A port is loaded with its reference impedance, and its "unknown" is the current fed into it.
Once every face has been eliminated, what is left is minus the impedance matrix of the loaded ports.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from viacourse.board.materials import Complexes


def transposed(matrices: Complexes) -> Complexes:
    """Each matrix of a stack, transposed."""
    return matrices.swapaxes(1, 2)


def block_diagonal(blocks: Sequence[Complexes]) -> Complexes:
    """Stacks of matrices, set along the diagonal of one."""
    corners = np.cumsum([(0, 0), *(block.shape[1:] for block in blocks)], axis=0)
    result = np.zeros((len(blocks[0]), *corners[-1]), dtype=complex)
    for block, start, stop in zip(blocks, corners[:-1], corners[1:], strict=True):
        result[:, start[0] : stop[0], start[1] : stop[1]] = block
    return result


def eliminated(matrix: Complexes, kept: np.ndarray) -> Complexes:
    """Eliminate all unknowns but those ``kept``. Charges and loops differ by many orders, so the rows are scaled."""
    rest = np.delete(np.arange(matrix.shape[1]), kept)
    inner, coupling = matrix[:, rest[:, None], rest], matrix[:, rest[:, None], kept]
    size = np.sqrt(abs(np.diagonal(inner, axis1=1, axis2=2)))
    multipliers = size[0] == 0
    size[:, multipliers] = 1
    size[:, multipliers] = (abs(inner[:, multipliers]) / size[:, None]).max(axis=2, initial=0)
    inner /= size[:, :, None] * size[:, None]
    coupling /= size[:, :, None]
    result = matrix[:, kept[:, None], kept] - coupling.swapaxes(1, 2) @ np.linalg.solve(inner, coupling)
    return (result + result.swapaxes(1, 2)) / 2


def carry_through(y: Complexes, face: slice, passage: Complexes) -> Complexes:
    """``y`` with the unknowns in ``face`` replaced by those at the far end of a ``passage`` that is joined there."""
    n, start = face.stop - face.start, face.start
    far = slice(start, start + passage.shape[1] - n)
    others = np.r_[:start, face.stop : y.shape[1]]
    places = others + (others >= start) * (far.stop - face.stop)
    coupling = np.concatenate([y[:, face, :start], passage[:, :n, n:], y[:, face, face.stop :]], axis=2)
    result = -transposed(coupling) @ np.linalg.solve(y[:, face, face] + passage[:, :n, :n], coupling)
    result[:, places[:, None], places] += y[:, others[:, None], others]
    result[:, far, far] += passage[:, n:, n:]
    return result


def loaded_impedance(layers: Iterable[Complexes], ports: int) -> Complexes:
    """The voltages at the ports for unit currents into them. The first layer has no top face, and the last no
    bottom face. Time grows in proportion to the number of layers."""
    remaining = iter(layers)
    above = next(remaining)
    for layer in remaining:
        n = above.shape[1] - ports
        coupling = layer[:, :n, n:].copy()
        coupling[:, :, -ports:] += above[:, :n, n:]
        joined = transposed(coupling) @ np.linalg.solve(above[:, :n, :n] + layer[:, :n, :n], coupling)
        np.subtract(layer[:, n:, n:], joined, out=joined)
        joined[:, -ports:, -ports:] += above[:, n:, n:]
        above = joined
    return -above
