"""The files that the lab offers, each as a name and its bytes."""

import skrf

from viacourse import Design
from viacourse.files.design_file import format_design
from viacourse.files.spice import format_spice, identifier
from viacourse.files.touchstone import format_touchstone
from viacourse.fitting.vector_fit import fit_network
from viacourse.lessons.l15_design_lab.specification import Specification, causal, quiet, swept

ROUGHEST_FIT = 0.03  # in S: a worse SPICE model is not offered


def design_file(design: Design, name: str) -> tuple[str, bytes]:
    """The design, with every via and key."""
    return f"{_stem(name)}.toml", format_design(design).encode()


def touchstone_file(design: Design, name: str, specification: Specification) -> tuple[str, bytes]:
    """All the single-ended ports, at 50 Ω, over the lab's sweep."""
    network = _network(design, specification)
    return f"{_stem(name)}.s{network.nports}p", format_touchstone(network).encode()


def spice_file(design: Design, name: str, specification: Specification) -> tuple[str, bytes]:
    """A subcircuit, whose header gives its error. A circuit is causal, so it is fitted to Debye dielectrics."""
    with quiet():
        model = fit_network(_network(causal(design), specification))
    if model.error > ROUGHEST_FIT:
        raise ValueError(f"the best circuit found is out by {model.error:.2g} in S; use the Touchstone file")
    return f"{_stem(name)}.cir", format_spice(model, _stem(name)).encode()


def _network(design: Design, specification: Specification) -> skrf.Network:
    with quiet():
        return swept(design, specification)


def _stem(name: str) -> str:
    return identifier(name.removesuffix(".toml").removesuffix(".kicad_pcb"))
