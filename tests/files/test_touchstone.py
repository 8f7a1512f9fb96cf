"""Touchstone files against values worked out by hand, and against scikit-rf's reader."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import skrf

from viacourse import load_touchstone, save_touchstone
from viacourse.data import REFERENCE
from viacourse.files.touchstone import parse_touchstone

DATA = "1 0.1 0 0.2 0 0.3 0 0.4 0\n2 0 0.1 0 0.2 0 0.3 0 0.4\n"
PLAIN = "! Mesuré à 23 °C\n# GHz S RI R 75\n" + DATA
S = np.array([1, 1j])[:, None, None] * [[0.1, 0.3], [0.2, 0.4]]
VERSION_2 = """[Version] 2.0
# MHz S RI R 50
[Number of Ports] 2
[Two-Port Data Order] 12_21
[Number of Frequencies] 2
[Reference] 75 ! one each
75
[Begin Information]
anything
[End Information]
[Network Data]
1000 0.1 0 0.3 0
0.2 0 0.4 0
2000 0 0.1 0 0.3 0 0.2 0 0.4
[Noise Data]
4000 1 0.5 60 20
[End]
"""


def assert_is_the_sample(network):
    np.testing.assert_allclose(network.s, S, atol=1e-7)
    assert list(network.f) == [1e9, 2e9]
    assert (network.z0 == 75).all()


def test_however_the_file_is_saved(saved):
    network = load_touchstone(saved("Via.S2P", PLAIN))
    assert_is_the_sample(network)
    assert (network.name, network.comments) == ("Via", "Mesuré à 23 °C")


@pytest.mark.parametrize(
    "text",
    [
        VERSION_2,
        "  #\tr 75 ri s GHZ ! any order\n# Hz Z MA R 1\n" + DATA,
        PLAIN.replace(".", ","),
        PLAIN.replace(DATA, DATA.replace(" ", ",")),
        PLAIN + DATA.splitlines()[1],
        PLAIN + "! noise\n1 0.7 0.6 69 0.4\n3 2 0.4 -33 0.4\n",
        "! Gamma rays\n! Port Impedance is 75\n" + PLAIN,
        "# R 75\n1 .1 0 .2 0 .3 0 .4 0\n2 .1 90 .2 90 .3 90 .4 90",
        "# kHz DB R 75\n"
        + "".join(f"{f} -20 {a} -13.9794 {a} -10.457575 {a} -7.9588 {a}\n" for f, a in ((1e6, 0), (2e6, 90))),
    ],
)
def test_other_forms_of_the_same_network(text):
    assert_is_the_sample(parse_touchstone(text, "a.s2p"))


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("# Hz Z RI R 75\n1 2 0", "a.s1p", [[1 / 3]]),
        ("# Hz Y RI R 75\n1 0.5 0", "a.s1p", [[1 / 3]]),
        ("[Version] 2.0\n# Hz Y RI R 50\n[Number of Ports] 1\n1 0.01 0", "a.ts", [[1 / 3]]),
        # A series resistor equal to the reference.
        ("# Hz H RI R 50\n1 1 0 -1 0 1 0 0 0", "a.s2p", [[1 / 3, 2 / 3], [2 / 3, 1 / 3]]),
        ("# Hz S DB\n1 -inf 0", "a.s1p", [[0]]),
        (
            "[Version] 2.0\n# RI\n[Number of Ports] 2\n[Matrix Format] Lower\n1 1 0 2 0 3 0",
            "a.ts",
            [[1, 2], [2, 3]],
        ),
    ],
)
def test_other_parameters(text, name, expected):
    np.testing.assert_allclose(parse_touchstone(text, name).s[0], expected, atol=1e-9)


@pytest.mark.parametrize("parameter", "zyhg")
def test_version_2_parameters_with_unequal_references(parameter):
    network = skrf.Network(f=[1], f_unit="Hz", s=S[1:], z0=[[30, 80]])
    numbers = " ".join(f"{value.real} {value.imag}" for value in getattr(network, parameter)[0].T.ravel())
    text = f"[Version] 2.0\n# {parameter} RI\n[Number of Ports] 2\n[Reference] 30 80\n1 {numbers}"
    np.testing.assert_allclose(parse_touchstone(text, "a.ts").s, S[1:], atol=1e-9)


def test_a_solvers_port_impedances_and_mixed_mode_references():
    lines = DATA.splitlines()
    notes = "! Gamma 0 1 0 2\n! Port Impedance{} 1 0 0\n! 0 0 60 2\n"
    network = parse_touchstone(f"# RI\n{lines[0]}\n{notes.format(40)}{lines[1]}\n{notes.format(41)}", "a.s2p")
    assert network.z0.tolist() == [[40 + 1j, 60 + 2j], [41 + 1j, 60 + 2j]]
    assert network.s_def == "traveling"
    mixed = parse_touchstone(VERSION_2.replace("[Network Data]", "[Mixed-Mode Order] D1,2 C1,2"), "a.ts")
    assert (list(mixed.z0[0]), list(mixed.port_modes)) == ([150, 37.5], ["D", "C"])


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (PLAIN.replace("0.3 0 0.4 0\n", "0.3 0 0.4\n"), "a.s2p", "line 4: .*a number is missing"),
        (PLAIN[:-5], "a.s2p", "cut short"),
        (PLAIN, "a.s1p", "line 3: .*another number of ports"),
        (PLAIN, "a.s4p", "another number of ports"),
        (PLAIN, "a.txt", "number of ports is unknown"),
        (PLAIN, "a.s9999p", "from 1 to 256"),
        (PLAIN + DATA, "a.s2p", "line 5: frequencies must rise"),
        (PLAIN.replace("0.2", "nan"), "a.s2p", "line 3: .*not a finite number"),
        (PLAIN.replace("75", "0"), "a.s2p", "positive number of ohms"),
        (PLAIN.replace("GHz", "GHZZ"), "a.s2p", "line 2: the option line has 'ghzz'"),
        (DATA, "a.s2p", "before the option line"),
        ("# GHz\n", "a.s2p", "no network data"),
        (VERSION_2.replace("cies] 2", "cies] 3"), "a.ts", "is 3, but the file holds 2"),
    ],
    ids=lambda value: value[-20:],
)
def test_faults(text, name, message):
    with pytest.raises(ValueError, match=f"^{name}: .*{message}"):
        parse_touchstone(text, name)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickled_network_is_refused(protocol, tmp_path):
    (tmp_path / "a.s2p").write_bytes(pickle.dumps(parse_touchstone(PLAIN, "a.s2p"), protocol))
    with pytest.raises(ValueError, match="pickle"):
        load_touchstone(tmp_path / "a.s2p")


@pytest.mark.parametrize(("text", "name"), [(PLAIN, "a.s2p"), (VERSION_2, "a.ts")], ids=["1", "2"])
def test_damaged_files(fuzz, text, name):
    def parse(data, name):
        assert np.isfinite(parse_touchstone(data, name).s).all()

    fuzz(parse, text, name, 1500)


def by_scikit_rf(path):
    network = skrf.Network()
    network.read_touchstone(str(path))
    return network


def test_scikit_rf_reads_a_reference_file_the_same():
    path = REFERENCE / "differential_pair.s4p"
    np.testing.assert_array_equal(load_touchstone(path).s, by_scikit_rf(path).s)


@pytest.mark.parametrize("ports", [1, 2, 3, 4, 9])
@pytest.mark.parametrize("references", ["equal", "unequal"])
def test_an_export_reads_back_exactly_here_and_in_scikit_rf(ports, references, tmp_path):
    random = np.random.default_rng(ports)
    s = random.normal(size=(5, ports, ports, 2)) @ [1, 1j]
    z0 = 42.5 if references == "equal" else np.tile(random.uniform(20, 90, ports), (5, 1))
    network = skrf.Network(f=[0, *np.sort(random.uniform(1, 1e11, 4))], f_unit="Hz", s=s, z0=z0)
    network.name = "é\n# GHz Z MA R 1\r9 9 9"
    network.comments = "Port Impedance 1 0\nGamma 1 2\n[End]"
    network.port_names = [f"via {port}\n1 2" for port in range(ports)]
    path = tmp_path / f"a.s{ports}p"
    save_touchstone(network, path)
    for back in (load_touchstone(path), by_scikit_rf(path)):
        for field in ("f", "s", "z0"):
            np.testing.assert_array_equal(getattr(back, field), getattr(network, field))


def test_what_touchstone_cannot_hold_is_refused(tmp_path):
    network = parse_touchstone(PLAIN, "a.s2p")
    with pytest.raises(ValueError, match=r"must end in \.s2p"):
        save_touchstone(network, tmp_path / "a.s4p")
    network.s[1, 0, 0] = np.nan
    with pytest.raises(ValueError, match="not finite"):
        save_touchstone(network, tmp_path / "a.s2p")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ports", [1, 2, 5])
@pytest.mark.parametrize("suffix", [".s{}p", ".ts"])
@pytest.mark.parametrize(
    ("z0", "waves"),
    [
        ([10 + 10j] * 2, "power"),
        ([376.4, 375.6], "traveling"),
        ([51 + 1j, 61 - 9j], "pseudo"),
        ([29j, 31j], "traveling"),
    ],
    ids=["complex", "varying", "both", "below cutoff"],
)
def test_a_solvers_references_are_saved_too(z0, waves, suffix, ports, tmp_path):
    s = np.random.default_rng(ports).normal(size=(2, ports, ports, 2)) @ [1, 1j]
    z0 = np.outer(z0, np.arange(1, ports + 1))
    network = skrf.Network(f=[1, 2], f_unit="GHz", s=s, z0=z0, s_def=waves)
    network.name = network.comments = "My S-parameter uses the pseudo definition"
    path = tmp_path / f"a{suffix.format(ports)}"
    save_touchstone(network, path)
    save_touchstone(load_touchstone(path), path)
    assert load_touchstone(path).s_def == skrf.io.Touchstone(path).s_def == waves
    for back in (load_touchstone(path), by_scikit_rf(path)):
        np.testing.assert_array_equal(back.s, s)
        np.testing.assert_array_equal(back.z0, z0)


@pytest.mark.parametrize("reference", ["R75", "R=75", "R = 75", "R 75ohm", "r 75 Ohms", "R 75 Ω", "R 75,0Ω"])
def test_a_reference_as_people_type_it(reference):
    network = parse_touchstone(PLAIN.replace("R 75", reference), "a.s2p")
    assert (network.z0 == 75).all()
    np.testing.assert_array_equal(network.s, S)


@pytest.mark.parametrize("order", ["D1,2 D3,4\nC1,2 C3,4", "\nd1,2 ! first\n! more\n D3, 4\nC1,2\n\nC3,4"])
def test_a_mixed_mode_order_may_run_over_lines(order):
    text = (Path(__file__).parent / "fixtures" / "wrapped_mode_order.ts").read_text()
    wrapped, plain = (
        parse_touchstone(text.replace("D1,2 D3,4\nC1,2 C3,4", words), "a.ts")
        for words in (order, "D1,2 D3,4 C1,2 C3,4")
    )
    assert wrapped == plain
    assert wrapped.port_names == ["D1,2", "D3,4", "C1,2", "C3,4"]
    assert wrapped.z0[0].tolist() == [100, 100, 25, 25]
    for short in ("", "D1,2\nD3,4"):
        with pytest.raises(ValueError, match="must describe 4 ports"):
            parse_touchstone(text.replace("D1,2 D3,4\nC1,2 C3,4", short), "a.ts")
