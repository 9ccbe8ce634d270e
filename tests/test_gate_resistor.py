import json

import pytest

import pyfmu
from pyfmu.cli.main import main

SIC = {"device": "C3M0016120K", "vdc": 800, "current": 80}


def overshoot(**options):
    figures = pyfmu.double_pulse(**options).figures
    return max(figures["v_peak_V"], figures["v_rm_V"]) - options["vdc"]


def test_the_answer_meets_the_limit_at_every_corner_and_a_smaller_resistor_does_not():
    found = pyfmu.gate_resistor(**SIC | {"current": [30, 80]}, max_dv_dt=30e9, rg_min=5, rg_max=20)

    def steepest(rg):
        points = pyfmu.sweep(**SIC | {"current": [30, 80]}, rg=rg)
        return max(point[f"dv_dt_{edge}_V_per_s"] for point in points for edge in ("on", "off"))

    assert steepest(found.rg) <= 30e9 < steepest(0.99 * found.rg)
    assert found.ranges == [(found.rg, 20)]


def test_an_igbts_overshoot_that_rises_with_the_resistor_gives_two_ranges():
    point = {"device": "FF200R12KE3", "vdc": 600, "current": 200, "temp": 125, "stray": 60e-9}
    limit = (overshoot(**point, rg=25) + overshoot(**point, rg=42)) / 2
    with pytest.warns(pyfmu.PyfmuWarning, match="not always safer"):
        found = pyfmu.gate_resistor(**point, max_overshoot=limit, rg_min=25, rg_max=70)
    (first, below), (above, last) = found.ranges
    assert (found.rg, first, last) == (25, 25, 70)
    assert max(overshoot(**point, rg=rg) for rg in (below, above)) <= limit
    assert min(overshoot(**point, rg=rg) for rg in (1.01 * below, 0.99 * above)) > limit


def test_a_given_resistor_stays_and_the_other_is_searched(tmp_path, capsys):
    words = "gate-resistor C3M0016120K --vdc 800 --current 80 --rg 8 --max-overshoot 70 --json --out"
    assert main([*words.split(), str(tmp_path)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["searched"], found["conditions"]["rg_ohm"]) == ("turn-off", [8])
    assert found["overshoot_V"] == overshoot(**SIC, rg=8, rg_off=found["rg_ohm"]) == pytest.approx(70, rel=0.01)
    assert (tmp_path / "trade_off.png").exists()


def test_limits_that_no_resistor_meets(capsys):
    words = "gate-resistor C3M0016120K --vdc 800 --current 80 --max-dv-dt 1V/ns --rg-min 2 --rg-max 4 --json"
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert json.loads(out)["rg_ohm"] is None
    assert "no gate resistor from 2 to 4 Ω" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give a limit"),
        ({"max_dv_dt": 5000}, "outside its range"),
        ({"max_overshoot": 50, "rg": 1, "rg_off": 2}, "no resistor to search"),
        ({"max_overshoot": 50, "rg_min": 200}, "must be below"),
        ({"max_overshoot": 50, "vdc": 5000}, "breakdown"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(pyfmu.InputError, match=message):
        pyfmu.gate_resistor(**SIC | options)
