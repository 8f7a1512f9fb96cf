"""A passive broadband model of a network: poles by scikit-rf's vector fitting, then the best passive residues."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import skrf
from scipy.linalg import solve_triangular
from skrf.vectorFitting import VectorFitting

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.errors import ConvergenceError, ValidityWarning
from viacourse.networks.passivity import largest_gain, nearest_passive, peak_gain, scaled_to_passive
from viacourse.networks.ports import checked, with_real_references
from viacourse.networks.rational import RationalModel, basis, response
from viacourse.networks.waveforms import positive_number

MAX_PORTS = 16
MAX_ORDER = 160
_ORDERS = (2, 4, 6, 8, 11, 14, 18, 24, 32, 42, 56, 72, 94, 122, MAX_ORDER)
_MOST_SAMPLES = 1000  # that are fitted; the error is judged on all
_AIM = 0.25  # of the tolerance: stop searching here
_HOPELESS = 10  # tolerances: refuse beyond this
_DC_WEIGHT = 10.0
_FARTHEST = 100  # times the top frequency: a pole beyond this only makes the circuit stiff


def fit_network(network: skrf.Network, *, tolerance: float = 0.01) -> RationalModel:
    """The smallest passive model found that follows ``network``. :func:`save_spice` describes the arguments."""
    network = _fit_to_be_fitted(network)
    tolerance = positive_number("tolerance", tolerance)
    gains = largest_gain(network.s)
    activity = f"the network is not passive: its gain is {gains.max():.4g} at {network.f[gains.argmax()] / 1e9:g} GHz"
    if gains.max() > 1 + _HOPELESS * tolerance * network.nports:
        raise ValueError(f"{activity}, so no passive circuit can stand for it")
    best = _search(network, tolerance)
    if best.error > tolerance:
        misses = np.abs(best.network(network.f).s - network.s).max(axis=(1, 2))
        cause = (
            activity
            if gains.max() > 1 + best.error / 2
            else "the data may be noisy, too sparse, too long in delay, or not causal, as a constant loss "
            'tangent is not: try dispersion="debye", more frequencies or a narrower band'
        )
        message = (
            f"the best passive model, with {best.order} poles, misses the S-parameters by {best.error:.2g} at "
            f"{network.f[misses.argmax()] / 1e9:g} GHz, and the tolerance is {tolerance:g}; {cause}"
        )
        if best.error > _HOPELESS * tolerance:
            raise ConvergenceError(message)
        warnings.warn(message, ValidityWarning, stacklevel=3)
    return best


def fit_order(network: skrf.Network, order: int, *, passive: bool = True) -> RationalModel:
    """A model with ``order`` poles, however well it fits. ``passive=False`` gives plain vector fitting."""
    network = _fit_to_be_fitted(network)
    fit = _Fit(network, _checks.whole("order", order, 1, min(MAX_ORDER, len(network.f) - 1)))
    if passive:
        return fit.passive(slack=1e-4)
    return replace(fit.free, peak_gain=peak_gain(fit.poles, fit.free.coefficients))


def _fit_to_be_fitted(network: skrf.Network) -> skrf.Network:
    if checked(network, 3).nports > MAX_PORTS:
        raise ValueError(f"network has {network.nports} ports, and the limit for a fit is {MAX_PORTS}")
    return with_real_references(network)


def _search(network: skrf.Network, tolerance: float) -> RationalModel:
    """Raise the order until the aim is reached, or until more poles have stopped helping."""
    best: RationalModel | None = None
    stalls = 0
    for fit in _candidates(network, tolerance):
        model = fit.passive(slack=min(tolerance / 50, 1e-3))
        if best is None or model.error < 0.8 * best.error or model.error <= tolerance < best.error:
            best, stalls = model, 0
        else:
            stalls += 1
        if best.error <= _AIM * tolerance or stalls >= (2 if best.error <= tolerance else 4):
            break
    assert best is not None
    return best


def _candidates(network: skrf.Network, tolerance: float) -> Iterator["_Fit"]:
    """The fits that are worth making passive, which is the slow step. There is always one."""
    rejected = []
    orders = [order for order in _ORDERS if order < len(network.f)]
    for order in orders:
        fit = _Fit(network, order)
        if fit.free.error <= tolerance:
            yield fit
        else:
            rejected.append(fit)
    yield from sorted(rejected, key=lambda fit: fit.free.error * fit.free.order**0.25)[:2]


class _Fit:
    """The poles of one order, and the least-squares problem for their coefficients."""

    def __init__(self, network: skrf.Network, order: int) -> None:
        self.network = network
        some = np.unique(np.linspace(0, len(network.f) - 1, _MOST_SAMPLES).round().astype(int))
        f, data = network.f[some], network.s[some].reshape(len(some), -1)
        self.poles = _vector_fit(f, data, order)
        weights = np.where(f == 0, _DC_WEIGHT, 1.0)[:, None]
        columns = _split(weights * basis(self.poles, 2 * np.pi * f))
        # A slight price on large coefficients settles those that the data leaves open.
        ridge = 1e-7 * np.diag(np.linalg.norm(columns, axis=0))
        q, self.triangle = np.linalg.qr(np.vstack([columns, ridge]))
        solution = solve_triangular(self.triangle, q[: len(columns)].T @ _split(weights * data))
        coefficients = solution.reshape(-1, network.nports, network.nports)
        if np.allclose(network.s, network.s.transpose(0, 2, 1), rtol=0, atol=1e-6):
            coefficients = (coefficients + coefficients.transpose(0, 2, 1)) / 2
        self.free = self._model(coefficients, np.inf)

    def passive(self, slack: float) -> RationalModel:
        nearly = nearest_passive(self.poles, self.free.coefficients, self.triangle, slack)
        return self._model(*scaled_to_passive(self.poles, nearly))

    def _model(self, coefficients: Floats, gain: float) -> RationalModel:
        f, z0 = self.network.f, self.network.z0[0].real
        error = float(np.abs(response(self.poles, coefficients, 2 * np.pi * f) - self.network.s).max())
        band = (float(f[0]), float(f[-1]))
        return RationalModel(self.poles, coefficients, z0, band, error, gain, self.network.name or "")


def _split(values: Complexes) -> Floats:
    return np.vstack([values.real, values.imag])


def _vector_fit(f: Floats, data: Complexes, order: int) -> Complexes:
    """Poles shared by all the columns of ``data``, found from its leading principal components."""
    _, sizes, directions = np.linalg.svd(_split(data), full_matrices=False)
    top = 2 * np.pi * f[-1]
    if sizes[0] == 0:
        return -top * np.arange(1, order + 1, dtype=complex)
    side = 2 if data.shape[1] <= 4 else 3 if data.shape[1] <= 16 else 4
    # scikit-rf weights each response by its size, which the square root makes up for.
    components = data @ directions.T / np.sqrt(sizes + 1e-12 * sizes[0])
    components = components[:, np.arange(side**2) % len(sizes)].reshape(-1, side, side)
    # Data with gain spares scikit-rf a passivity test that means nothing here.
    components = 10 * components / np.abs(components).max()
    fitter = VectorFitting(skrf.Network(frequency=skrf.Frequency.from_f(f, unit="Hz"), s=components))
    fitter.max_iterations = 12
    real = min(order, 2 + order % 2)
    with warnings.catch_warnings():
        # Poles that are still moving do no harm: the fit is judged by its error.
        warnings.simplefilter("ignore", RuntimeWarning)
        fitter.vector_fit(n_poles_real=real, n_poles_cmplx=(order - real) // 2, enforce_dc=False)
    poles = np.asarray(fitter.poles)
    poles = np.minimum(poles.real, -1e-9 * top) + 1j * poles.imag
    return poles * np.minimum(1, _FARTHEST * top / np.abs(poles))
