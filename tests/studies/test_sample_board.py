"""The check finds each fault that is planted in the sample board, and no other."""

import pytest

import viacourse as vc
from tools.sample_board import PATH, sample_board

PLANTED = {
    "SYS_CLK": "",
    "PCIE_TX0_P": "",
    "PCIE_RX0_P": "lopsided pair",
    "DDR_DQ3": "stub",
    "DDR_DQ5": "distant return via",
    "DDR_DQ7": "change of reference",
    "HDMI_CLK": "pad capacitance",
    "RGMII_TXD0": "split",
    "LED_STATUS": "distant return via",
}


@pytest.fixture(scope="module")
def findings():
    check = vc.check_board(vc.load_kicad_board(PATH), cures=0, progress=False)
    assert len(check.findings) == len(PLANTED)
    return {finding.transition.nets[0]: finding for finding in check.findings}


def test_the_stored_board_is_what_the_tool_writes():
    assert PATH.read_text(encoding="utf-8") == sample_board().text()
    assert PATH.stat().st_size < 150_000


def test_the_planes_are_where_the_copper_is():
    assert vc.load_kicad_board(PATH).planes == ("In1.Cu", "In3.Cu", "In4.Cu", "In6.Cu")


def test_each_planted_fault_is_found_and_no_other(findings):
    assert {net: finding.kind for net, finding in findings.items()} == PLANTED


def test_no_verdict_is_a_near_thing(findings):
    for net, finding in findings.items():
        if not PLANTED[net]:
            assert (finding.verdict, finding.rating.rate > 24e9) == ("good", True), net
        elif PLANTED[net] != "split":
            assert finding.rating.rate < 13e9, net


def test_the_split_gets_no_number(findings):
    assert (findings["RGMII_TXD0"].verdict, findings["RGMII_TXD0"].rating) == ("return path", None)


def test_the_slow_net_ranks_below_every_other_fault(findings):
    assert findings["LED_STATUS"].rating.rate == pytest.approx(findings["DDR_DQ5"].rating.rate)
    assert [net for net in findings if PLANTED[net]][-1] == "LED_STATUS"
