"""The waves of a whole field, by GMRES.

The columns send out s = e + R·x, where e is what a port's current sends, and the cavities return x = H·s. Both R
and H are symmetric, so the ports' impedances can be corrected by the residual, and err only by its square.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from viacourse.board._caller import warn
from viacourse.board.materials import Complexes
from viacourse.models.modal.cascade import transposed
from viacourse.models.modal.layers import LayerMatrices
from viacourse.models.modal.parts import Cavity, Face, Layer
from viacourse.models.modal.pin_field.coarse import CoarseField, Coupling
from viacourse.models.modal.pin_field.columns import find_columns
from viacourse.models.modal.pin_field.exchange import Mode, Translation
from viacourse.models.modal.scatterers import Scatterer
from viacourse.models.modal.scattering import amplitude_scale, barrel_reflections

RESIDUAL = 3e-4  # of the waves, relative to those that a port sends
MAP_RESIDUAL = 1e-8  # where the waves themselves are wanted
STEPS, RESTARTS = 50, 10
MOST_NUMBERS = 150_000  # in one vector of GMRES, which takes several ports at once


class PinField:
    """The ``layers`` that ``builder`` makes, as columns that exchange waves."""

    def __init__(self, builder: LayerMatrices, layers: Sequence[Layer]) -> None:
        self.builder, self.layers, self.size = builder, layers, builder.ports
        self._alike: dict[Hashable, list[tuple[Cavity, np.ndarray]]] = defaultdict(list)
        self._entries: dict[int, np.ndarray] = {}
        for n, layer in enumerate(layers):
            if isinstance(layer, Cavity) and layer.sites:
                waves = builder.waves(layer)
                shape = waves.coupled, len(layer.owners), len(builder.orders.azimuthal)
                entries = self._entries[n] = self.size + np.arange(np.prod(shape)).reshape(shape)
                self.size += entries.size
                key = waves, layer.dielectric, layer.plane_thicknesses, layer.walls, layer.barrels
                self._alike[key].append((layer, entries))
        self.columns = find_columns(layers, self._entries, builder.orders)

    def impedance(self, kept: Sequence[int]) -> Complexes:
        """As `loaded_impedance`, for the ``kept`` ports, at the frequencies that the builder has selected."""
        return np.array([equations().impedance(kept) for equations in self._equations()])

    def sent(self, port: int, layer: int) -> Complexes:
        """The multiples of Km(jkr) that the vias of a ``layer`` send out for a unit current into a ``port``: first
        the sites' discs, then the plain barrels. The shape is (F, vias × harmonics, 1)."""
        entries = self._entries[layer][0].ravel()
        waves = [equations().waves(port) for equations in self._equations()]
        cavity = self.layers[layer]
        assert isinstance(cavity, Cavity)
        return (
            next(self._modes([(cavity, self._entries[layer])])).scale[:, :, None]
            * np.array(waves)[:, entries]
        )

    def _equations(self) -> list[Callable[[], "_Equations"]]:
        """A maker for each frequency, since one's equations at a time fill the memory enough."""
        blocks: dict[Layer, list[Complexes]] = {}
        for layer in dict.fromkeys(self.layers):
            if isinstance(layer, Face):
                blocks[layer] = self.builder.ends(layer)
            elif layer.sites:
                vias, nu = self.builder.scatterers(layer), self.builder.wave_medium(layer)[1]
                made = {first: _joined(vias[first], nu) for first in set(layer.kinds)}
                blocks[layer] = [made[first] for first in layer.kinds]
        matrices = [own.matrix([blocks.get(layer, []) for layer in self.layers]) for own in self.columns]
        modes = [mode for cavities in self._alike.values() for mode in self._modes(cavities)]
        return [partial(_Equations, self, at, matrices, modes) for at in range(len(matrices[0]))]

    def _modes(self, cavities: Sequence[tuple[Cavity, np.ndarray]]) -> Iterator[Mode]:
        cavity, highest = cavities[0][0], self.builder.orders.harmonics
        (medium, nu), waves = self.builder.wave_medium(cavity), self.builder.waves(cavity)
        radii = [radius for _, radius in cavity.barrels]
        for n in range(waves.coupled):
            kappa = medium.decay(n * np.pi / cavity.dielectric.thickness)
            yield Mode(
                entries=np.column_stack([entries[n].ravel() for _, entries in cavities]),
                travels=n == 0,
                paths=waves.paths,
                board=self.builder.design.board if n < waves.echoed else None,
                leak=medium.leak,
                kappa=kappa,
                nu=nu[:, n],
                scale=amplitude_scale(kappa, [*cavity.walls, *radii], highest),
                barrels=barrel_reflections(kappa, radii, medium, highest) / nu[:, n, None],
            )


class _Equations:
    """R, H and the coarse field, at one frequency of a batch."""

    def __init__(
        self, field: PinField, at: int, matrices: Sequence[Complexes], modes: Sequence[Mode]
    ) -> None:
        self.ports, self.frequency = field.builder.ports, field.builder.frequencies[at]
        self.columns = [
            (own.entries, matrix[at]) for own, matrix in zip(field.columns, matrices, strict=True)
        ]
        self.barrels = np.zeros((field.size, 1), dtype=complex)
        self.cavities: list[tuple[np.ndarray, Complexes, complex, Translation, bool]] = []
        made: dict[Hashable, Translation] = {}
        couplings, width = [], len(field.builder.orders.azimuthal)
        for mode in modes:
            if (key := (mode.kappa[at], mode.paths, mode.board)) not in made:
                made[key] = Translation(mode, at)
            scale, barrels = mode.scale[at].reshape(-1, width, 1), mode.barrels[at]
            self.cavities.append(
                (mode.entries.reshape(len(scale), width, -1), scale, mode.nu[at], made[key], mode.travels)
            )
            self.barrels[mode.entries[scale.size - len(barrels) :], 0] = barrels[:, None]
            if mode.travels:
                plain = mode.nu[at] * made[key].plain * scale[:, 0] * scale[:, 0].T
                couplings.append(Coupling(mode.entries[::width], plain, barrels[::width]))
        self.coarse = CoarseField(couplings, self.columns)

    def respond(self, x: Complexes) -> Complexes:
        """R·x, with minus the voltages in the entries of the ports."""
        s = self.barrels * x
        for entries, matrix in self.columns:
            s[entries.T] = np.tensordot(matrix, x[entries.T], 1)
        return s

    def exchange(self, r: Complexes) -> tuple[Complexes, Complexes]:
        """A guess s, and H·s. The finer waves are those of ``r``, and the coarse field is solved in their presence.

        The coarse part of H·s comes from that solution: between open edges H grows without bound towards 0 Hz, and
        would magnify the rounding in s.
        """
        incident, finer = np.zeros_like(r), np.ones((len(r), 1), dtype=bool)
        for entries, scale, nu, translation, travels in self.cavities:
            if travels:
                arriving = translation.from_higher(scale * r[entries].reshape(*scale.shape[:2], -1))
                incident[entries[:, 0]] = (nu * scale[:, 0] * arriving).reshape(len(scale), -1, r.shape[1])
                finer[entries[:, 0]] = False
        s, coarse = self.coarse.solve(np.where(finer, r, r + self.respond(incident)))
        x = np.zeros_like(r)
        for entries, scale, nu, translation, _ in self.cavities:
            arriving = translation.arriving(scale * s[entries].reshape(*scale.shape[:2], -1))
            x[entries] = (nu * scale * arriving).reshape(*entries.shape, -1)
        return s, np.where(finer, x, coarse + incident)

    def driven(self, ports: Sequence[int]) -> tuple[Complexes, Complexes]:
        """The ports' impedances if no wave came back, and e."""
        e = np.zeros((len(self.barrels), len(ports)), dtype=complex)
        e[ports, range(len(ports))] = 1
        e = self.respond(e)
        alone, e[: self.ports] = -e[ports], 0
        return alone, e

    def waves(self, port: int) -> Complexes:
        return self.iterated(self.driven([port])[1], MAP_RESIDUAL)[0]

    def impedance(self, kept: Sequence[int]) -> Complexes:
        alone, e = self.driven(kept)
        x, left = np.zeros_like(e), np.zeros_like(e)
        for some in np.array_split(np.arange(len(kept)), min(len(kept), 1 + e.size // MOST_NUMBERS)):
            _, x[:, some], left[:, some] = self.iterated(e[:, some], RESIDUAL)
        z = alone - e.T @ x - x.T @ left
        return (z + z.T) / 2

    def iterated(self, e: Complexes, tolerance: float) -> list[Complexes]:
        """s, x = H·s, and the residual e + R·x − s."""
        sizes, last = np.linalg.norm(e, axis=0) + 1e-300, [np.zeros_like(e)] * 3

        def product(flat: Complexes) -> Complexes:
            s, x = self.exchange(flat.reshape(e.shape))
            rest = s - self.respond(x)
            rest[: self.ports] = 0
            last[:] = s, x, rest  # GMRES ends by trying its answer
            return rest.flatten()

        operator = LinearOperator((e.size, e.size), product, dtype=complex)
        gmres(operator, (e / sizes).ravel(), rtol=0, atol=tolerance, restart=STEPS, maxiter=RESTARTS)
        s, x, rest = (each * sizes for each in last)
        if not np.linalg.norm((e - rest) / sizes, axis=0).max() < 3 * RESIDUAL:
            warn(
                f"the modal model is unreliable at {self.frequency / 1e9:.4g} GHz: the waves between the vias did "
                "not converge. Give the board some loss, or leave out the distant vias"
            )
        return [s, x, e - rest]


def _joined(via: Scatterer, nu: Complexes) -> Complexes:
    """A site's symmetric matrix over its unknowns and then its waves."""
    reflection = via.reflection / np.repeat(nu, via.reflection.shape[1] // nu.shape[1], axis=1)[:, None]
    return np.block([[via.admittance, transposed(via.emission)], [via.emission, reflection]])
