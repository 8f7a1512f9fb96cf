"""Launches, shared holes, pairs and capacitors: laws that must hold, limits, and other methods."""

import math
from dataclasses import replace

import numpy as np
import pytest

import viacourse as vc
from viacourse.units import GHz, mm, um

pytestmark = pytest.mark.filterwarnings("ignore:the modal model is unreliable")
SWEEP = np.array([0, 1e3, 1e5, 1e7, 1e9, 8e9, 23e9, 40e9])
FEATURES = [
    *("microstrip", "microvia", "embedded", "poured", "merged", "oval", "rectangle", "void"),
    *(
        "microstrip pair",
        "stripline pair",
        "neighbours",
        "dual",
        "buried dual",
        "coplanar",
        "capacitor",
        "backdrilled",
    ),
]


def seeded(feature, seed, lossless=False):
    rng = np.random.default_rng([FEATURES.index(feature), seed])
    u = rng.uniform

    def laminate(low, high):
        loss = 0 if lossless or u() < 0.25 else u(0.002, 0.025)
        return vc.Dielectric(u(low, high) * mm, u(3, 4.6), loss, rng.choice(["constant", "debye"]))

    def plane(net="ground"):
        return vc.Plane(u(15, 40) * um, net)

    drill, turn = u(0.15, 0.3) * mm, u(-180, 180)
    pad, hole, width = drill + u(0.15, 0.3) * mm, drill + u(0.4, 0.7) * mm, u(0.11, 0.22) * mm
    inner = [plane(), laminate(0.3, 0.9), plane("power" if feature == "capacitor" else "ground")]
    inner += [laminate(0.2, 0.4), plane()] * (feature != "coplanar")
    layers = [laminate(0.08, 0.22), *inner, laminate(0.08, 0.22)]
    top = vc.Microstrip(1, u(0, 3) * mm, width, pad_diameter=pad, direction=turn + 90)
    bottom = replace(top, dielectric=4, direction=u(-180, 180))
    strip = vc.Stripline(2, u(0, 3) * mm, width, pad_diameter=pad)
    gap, pitch, cutouts, more = u(0.1, 0.2) * mm, pad + u(0.15, 0.3) * mm, [], []
    dual = {
        "entry": replace(strip, depth=0.08 * mm),
        "exit": replace(strip, depth=layers[2].thickness - 0.08 * mm),
    }
    ends = {
        "microvia": {"entry": top, "exit": strip, "kind": "blind"},
        "embedded": {
            "entry": top,
            "exit": replace(top, depth=layers[0].thickness / 2, thickness=15 * um),
            "kind": "blind",
        },
        "poured": {"entry": replace(top, clearance=0.2 * mm, mask_thickness=20 * um), "exit": bottom},
        "merged": {},
        "oval": {"inner_pad_diameter": drill + 0.15 * mm},
        "microstrip pair": {"entry": replace(top, gap=gap), "exit": replace(top, dielectric=4, gap=gap)},
        "stripline pair": {"exit": replace(strip, gap=gap)},
        "neighbours": {"entry": top, "exit": replace(strip, direction=turn - 90)},
        "dual": dual,
        "buried dual": dual | {"kind": "buried"},
        "coplanar": {
            "entry": vc.Coplanar(1, gap, 2 * mm),
            "exit": vc.Coplanar(2, gap),
            "outer_pad_diameter": pad,
        },
        "backdrilled": {"entry": top, "exit": strip, "backdrill_bottom": u(0.1, 0.45) * mm},
    }.get(feature, {"entry": top, "exit": bottom})
    paired = feature in ("merged", "oval", "microstrip pair", "stripline pair", "neighbours", "backdrilled")
    pitch = {"merged": hole - 0.1 * mm, "neighbours": hole + 0.1 * mm}.get(feature, pitch)
    centre, along = complex(u(-0.5, 0.5), u(-0.5, 0.5)) * mm, np.exp(1j * math.radians(turn))

    def place(offset):
        return (centre + offset * along).real, (centre + offset * along).imag

    if feature in ("oval", "microstrip pair", "backdrilled"):
        cutouts = [vc.Cutout("oval", place(0), (pitch + hole, hole), angle=turn)]
    elif feature == "rectangle":
        cutouts = [vc.Cutout("rectangle", place(0.1j * mm), (hole, 1.4 * hole), planes=[1], angle=turn)]
    elif feature == "void":
        cutouts = [vc.Cutout("circle", place(-2j * mm), 0.8 * mm, planes=[1, 2])]
    elif feature == "capacitor":
        more = [vc.StitchingCapacitor(place(-2j * mm), drill, hole, 10e-9, 0 if lossless else 0.02, 0.5e-9)]
    signals = [
        vc.SignalVia(place(x), drill, hole, **ends) for x in ([-pitch / 2, pitch / 2] if paired else [0])
    ]
    reach = pitch / 2 * paired + hole + 0.1 * mm
    grounds = [vc.GroundVia(place(x * reach), drill, hole) for x in (1, -1.2)[: rng.integers(3)]]
    edges = rng.choice(["open", "shorted"] + ["absorbing"] * (not lossless))
    boards = [vc.RectangularBoard((9 * mm, 8 * mm), edges), vc.CircularBoard(5 * mm, edges), None]
    return vc.Design(
        inner if feature == "coplanar" else layers,
        signals + grounds + more,
        boards[rng.integers(2 if lossless else 3)],
        math.inf if lossless or u() < 0.3 else 5.8e7,
        cutouts=cutouts,
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("feature", FEATURES)
def test_every_feature_is_reciprocal_and_passive_from_zero_hertz(feature, seed):
    s = vc.simulate(seeded(feature, seed), SWEEP).s
    assert abs(s - s.swapaxes(1, 2)).max() < 1e-6
    assert np.linalg.svd(s, compute_uv=False).max() < 1 + 1e-6
    assert not s[0].imag.any()


@pytest.mark.parametrize("feature", ["merged", "oval", "dual", "buried dual", "coplanar"])
def test_a_closed_board_without_loss_keeps_its_energy(feature):
    design = seeded(feature, 2, lossless=True)
    if feature in ("merged", "oval"):
        design = replace(design, layers=design.layers[1:-1], cutouts=design.cutouts)
    s = vc.simulate(design, np.array([0.1, 3, 11]) * GHz).s
    assert abs(np.linalg.svd(s, compute_uv=False) - 1).max() < 1e-4
