"""How well the circuits' warning tells where they leave the modal model, on seeded boards of every kind."""

import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

import viacourse as vc
from viacourse._checks import Floats
from viacourse.board.fit import deepest_backdrill
from viacourse.board.patterns import ring, ring_round_pair
from viacourse.board.vias import Via
from viacourse.units import GHz, mm, um

KINDS = ("plain", "pads", "stub", "stripline", "pair", "close grounds", "thick", "edges", "power")
SWEEP = np.geomspace(0.3, 40, 72) * GHz
TOPS = np.array([2, 5, 10, 20, 40]) * GHz
UNSEEN = range(1000, 1270)  # the rule was formed on seeds below 180


def seeded_board(seed: int) -> vc.Design:
    """A board that is sure to have the trait ``KINDS[seed % 9]``, and may have any of the others."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]

    def has(trait: str, chance: float = 0.2) -> bool:
        return kind == trait or (kind != "plain" and rng.random() < chance)

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    traced, thick = has("stub", 0.1) or has("stripline", 0.1), has("thick", 0.1)
    count = int(rng.integers(2 if traced or kind == "power" else 1, 5 if thick else 10))
    power = int(rng.integers(1, count)) if count > 1 and has("power", 0.05) else None
    height, eps_r, loss = (
        between(0.5, 1.3) if thick else between(0.1, 0.35),
        between(2.8, 4.8),
        between(2e-3, 0.03),
    )
    layers: list[vc.Plane | vc.Dielectric] = []
    for plane in range(count + 1):
        layers.append(vc.Plane(between(15, 70) * um, "power" if plane == power else "ground"))
        layers.append(vc.Dielectric(height * between(0.7, 1.4) * mm, eps_r * between(0.9, 1.1), loss))
    stack = vc.Design(tuple(layers[:-1]))

    diameter = between(0.15, 0.4) * mm
    pad = diameter + between(0.1, 0.35) * mm if has("pads", 0.4) else None
    antipad = (pad or diameter) + between(0.2, 0.7) * mm
    via = vc.SignalVia((0, 0), diameter, antipad, pad if rng.random() < 0.6 else None, pad)
    if traced:

        def trace(number: int) -> vc.Stripline:
            depth = stack.dielectrics[number - 1].thickness * rng.uniform(0.3, 0.7)
            return vc.Stripline(number, rng.uniform(0, 3) * mm, depth=depth, pad_diameter=pad)

        upper, lower = (int(number) + 1 for number in np.sort(rng.choice(count, 2, replace=False)))
        if kind == "stub" or rng.random() < 0.3:
            via = replace(via, exit=trace(upper))
            drilled = deepest_backdrill(stack, via)[1] * rng.uniform(0.3, 0.95)
            via = replace(via, backdrill_bottom=drilled * (rng.random() < 0.4))
        elif rng.random() < 0.5:
            via = replace(via, exit=trace(lower), kind="blind")
        else:
            via = replace(via, entry=trace(upper), exit=trace(lower), kind="buried")

    pitch = antipad * between(1.05, 2) if has("pair") else 0.0
    close, hole = has("close grounds", 0.1), diameter + 0.25 * mm if power else None
    distance = (antipad + (hole or diameter)) / 2 * (between(1.05, 1.4) if close else between(1.4, 5))
    grounds = int(rng.choice([2, 4] if close else [0, 1, 2, 4] if pitch == 0 else [0, 2, 4]))
    places = ring_round_pair(grounds, distance, pitch) if pitch else ring(grounds, distance)
    vias: list[Via] = [replace(via, position=(x, 0)) for x in sorted({-pitch / 2, pitch / 2})]
    vias += [vc.GroundVia(tuple(place), diameter, hole) for place in places]

    outline: vc.RectangularBoard | vc.CircularBoard | None = None
    if has("edges"):
        reach, edges = pitch / 2 + distance + antipad, rng.choice(["open", "open", "shorted", "absorbing"])
        size = 2 * reach * between(1.2, 5), 2 * reach * between(1.2, 5)
        outline = (
            vc.RectangularBoard(size, edges) if rng.random() < 0.7 else vc.CircularBoard(size[0] / 2, edges)
        )
    return replace(stack, vias=tuple(vias), board=outline, name=kind)


def errors(design: vc.Design) -> dict[str, Floats]:
    """The largest |ΔS| from the modal model at each frequency, for each circuit that can stand for the design."""
    with warnings.catch_warnings(action="ignore", category=vc.ValidityWarning):
        modal = vc.simulate(design, SWEEP, progress=False).s
        found = {"pi": vc.simulate(design, SWEEP, "pi").s}
        with suppress(ValueError):
            found["line"] = vc.simulate(design, SWEEP, "line").s
    return {model: abs(s - modal).max(axis=(1, 2)) for model, s in found.items()}


def verdicts(design: vc.Design) -> list[tuple[str, float, bool]]:
    """For each circuit and each sweep up to one of ``TOPS``: the model, its largest error, and whether it warns."""
    rows = []
    for model, error in errors(design).items():
        for top in TOPS:
            within = top * 1.001 >= SWEEP
            with warnings.catch_warnings(record=True, action="always") as heard:
                vc.simulate(design, SWEEP[within], model)  # type: ignore[arg-type]
            rows.append((model, float(error[within].max()), bool(heard)))
    return rows


def main(seeds: range = UNSEEN) -> None:
    """Print how many sweeps warn, of those whose true error lies in each band."""
    bands = (0, 0.025, 0.05, 0.075, 0.1, np.inf)
    groups: dict[str, list[tuple[float, bool]]] = {name: [] for name in (*KINDS, "pi", "line")}
    for seed in seeds:
        design = seeded_board(seed)
        for model, error, warned in verdicts(design):
            groups[model].append((error, warned))
            groups[design.name].append((error, warned))
    print(f"{'Warned, with an error from':28}" + "".join(f"{low:>12}" for low in bands[:-1]))
    for name, rows in groups.items():
        counts = ([warned for error, warned in rows if low <= error < high] for low, high in pairwise(bands))
        print(f"{name:28}" + "".join(f"{f'{sum(count)}/{len(count)}':>12}" for count in counts))
    print(
        f"Largest error with no warning: {max(e for rows in groups.values() for e, w in rows if not w):.3f}"
    )
