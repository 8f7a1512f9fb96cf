"""The drawings of lesson 09."""

import schemdraw.elements as elm

from viacourse import Design, Dielectric, Plane, SignalVia
from viacourse.teaching import figure, show
from viacourse.teaching.board_section import draw_section
from viacourse.teaching.drawing import schematic
from viacourse.teaching.style import GREY, GROUND
from viacourse.units import mm, um


def draw_one_cavity() -> None:
    """A via through one cavity, beside its circuit."""
    fig, (section, circuit) = figure(2, height=2.9, width_ratios=[1, 2.3])
    layers = Plane(35 * um), Dielectric(0.4 * mm, 4.2), Plane(35 * um)
    draw_section(section, Design(layers, (SignalVia((0, 0), 0.3 * mm, 1 * mm),)), labels=False)
    section.set_title("One cavity, to scale")
    with schematic(circuit) as drawing:
        for port, inner, name in ((0, 3.2, "1"), (10.4, 7.2, "2")):
            side = "left" if port == 0 else "right"
            drawing += elm.Line().at((port, 0)).to((0.8 * port + 0.2 * inner, 0)).idot(open=True)
            drawing += elm.Coax(length=1.8).at((0.8 * port + 0.2 * inner, 0)).to((inner, 0)).label("antipad")
            drawing += (
                elm.Capacitor()
                .at((inner, 0))
                .to((inner, -2.2))
                .idot()
                .dot()
                .label("$C_b$", loc="top" if port == 0 else "bottom")
            )
            drawing += elm.Line().at((port, -2.2)).to((inner, -2.2)).idot(open=True).color(GROUND)
            circuit.text(port, -1.1, f"$V_{name}$", ha="center", va="center", fontsize=11)
            circuit.text(port, -2.75, "upper plane" if port == 0 else "lower plane", ha=side, color=GREY)
        drawing += elm.Line().at((3.2, 0)).to((7.2, 0)).label("barrel")
        drawing += elm.ResistorIEC().at((3.2, -2.2)).to((7.2, -2.2)).label("$Z_{pp}$")
    circuit.set(xlim=(-0.6, 11), ylim=(-3.1, 1.2), title="Its circuit: $Z_{pp}$ lies between the two planes")
    show(
        fig, "A via through two planes, and its circuit of two short lines, two capacitors and one impedance."
    )
