import pytest

from viacourse import Design, Dielectric, GroundVia, Plane, PowerVia, SignalVia, Stripline
from viacourse.board.barrels import barrel, trace_depth
from viacourse.units import mm, um

CORE = Dielectric(200 * um, 4.0)
LAYERS = (Plane(20 * um), CORE, Plane(20 * um, "power"), CORE, Plane(20 * um), CORE, Plane(20 * um))


def laid(via):
    return barrel(Design(LAYERS, (via,)), via)


def signal(**keys):
    return laid(SignalVia((0, 0), 0.2 * mm, 0.8 * mm, **keys))


def states(metal):
    return [crossing.state for crossing in metal.crossings]


def test_through_via_and_its_pads():
    metal = signal(inner_pad_diameter=0.4 * mm, outer_pad_diameter=0.5 * mm)
    assert states(metal) == ["passes"] * 4
    assert [x.metal_radius / mm for x in metal.crossings] == pytest.approx([0.25, 0.2, 0.2, 0.25])
    assert metal.spans == ((0.0, CORE.thickness),) * 3


def test_backdrilling_leaves_the_holes():
    metal = signal(exit=Stripline(1), backdrill_bottom=300 * um)
    assert states(metal) == ["passes", "passes", "drilled", "drilled"]
    assert metal.spans[1:] == (pytest.approx((0, 140 * um)), None)
    assert metal.crossings[3].hole_radius == 0.4 * mm


def test_a_drill_that_stops_inside_a_plane_takes_its_pad():
    crossing = signal(exit=Stripline(1), backdrill_bottom=225 * um, inner_pad_diameter=0.4 * mm).crossings[2]
    assert (crossing.length, crossing.metal_radius) == pytest.approx((15 * um, 0.1 * mm))


def test_buried_via_ends_on_the_far_faces_of_its_traces():
    entry, exit = Stripline(1, depth=50 * um, thickness=10 * um), Stripline(2, thickness=10 * um)
    metal = signal(entry=entry, exit=exit, kind="buried")
    assert states(metal) == ["absent", "passes", "absent", "absent"]
    assert (metal.top, metal.bottom) == pytest.approx((65 * um, 345 * um))
    assert trace_depth(Design(LAYERS), exit) == pytest.approx(340 * um)


def test_return_vias_touch_only_their_own_net():
    assert states(laid(GroundVia((0, 0), 0.2 * mm, 0.6 * mm))) == ["touches", "passes", "touches", "touches"]
    assert states(laid(PowerVia((0, 0), 0.2 * mm, 0.6 * mm, (1, 2)))) == [
        "passes",
        "touches",
        "absent",
        "absent",
    ]
    with pytest.raises(ValueError, match="antipad"):
        laid(GroundVia((0, 0), 0.2 * mm))
