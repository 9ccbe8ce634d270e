import json
from dataclasses import replace

import pytest
from scipy.optimize import brentq

import pyfmu
from pyfmu.cli.main import main

IGBT, SIC = "2MBI100XAA120-50", "C3M0016120K"
AXES = {"currents": [10, 50, 100, 150, 200], "temps": [25, 100, 150, 175]}


@pytest.mark.parametrize("name", [IGBT, SIC])
def test_a_choppers_current_is_the_hand_calculation(name):
    chopper = pyfmu.Converter(duty=0.95)
    found = pyfmu.max_current(name, chopper, vdc=600, coolant=100, frequencies=[2e4, 4e4], stray=20e-9, **AXES)
    table, device = pyfmu.loss_table(name, voltages=[600], stray=20e-9, **AXES), pyfmu.load_device(name)

    def too_hot(current, frequency):
        at = table.at(current, 600, 150)
        return 100 + device.switch_heat.resistance * (0.95 * current * at.v_on + frequency * (at.e_on + at.e_off)) - 150

    for point in found.points:
        expected = brentq(too_hot, 1, 200, (point["switching_frequency_Hz"],))
        assert point["limited_by"] == "switch"
        assert 0.98 * expected < point["current_A"] < expected  # the hand calculation has no ripple
        assert point["t_j_switch_max_C"] == pytest.approx(150, abs=0.01)


def test_each_limit_is_named():
    def limit(converter=None, name=SIC, **options):
        (point,) = pyfmu.max_current(name, converter, **{"vdc": 600, "frequencies": [5e3]} | AXES | options).points
        return point

    assert limit(pyfmu.Converter(duty=0.05))["limited_by"] == "diode"
    assert limit(currents=[10, 20], coolant=25)["limited_by"] == "current"
    circuit = {"vdc": 1000, "stray": 40e-9, "rg": 15, "rg_off": 2.5}
    point = limit(pyfmu.Converter(duty=0.9), **circuit)
    assert point["limited_by"] == "voltage"
    points = pyfmu.sweep(SIC, **circuit, current=point["current_A"], temp=[25, point["t_j_max_C"]])
    assert max(max(each["v_peak_V"], each["v_rm_V"]) for each in points) == pytest.approx(1200, abs=30)


def test_a_comparison_keeps_the_devices_that_work():
    device, inverter = pyfmu.load_device(SIC), pyfmu.Converter(topology="inverter", switching_frequency=2e4)
    badly_cooled = replace(device, switch_heat=pyfmu.HeatPath.foster([30], [1]))
    devices = [IGBT, device, badly_cooled, replace(device, name="bare", switch_heat=None)]
    found = pyfmu.compare(devices, inverter, vdc=600, current=40, frequencies=[1e4], stray=20e-9, **AXES)
    igbt, sic, hot, bare = found.rows
    table = pyfmu.loss_table(IGBT, voltages=[600], stray=20e-9, **AXES)
    assert igbt.items() >= pyfmu.operating_point(table, inverter, current=40, vdc=600).items()
    at_most = pyfmu.operating_point(table, inverter, current=igbt["max_current_A"], vdc=600)
    assert at_most["t_j_max_C"] == pytest.approx(150, abs=0.01)
    assert sic["loss_W"] < igbt["loss_W"] and sic["device"] != hot["device"]
    assert (sic["exceeds"], hot["exceeds"]) == ([], ["runaway"])
    assert not bare["ok"] and "switch_heat" in bare["error"]


def test_the_commands_and_their_reports(tmp_path, capsys):
    words = ["--vdc", "800", "--modulation", "0.8", "--frequencies", "5k,50k", "--json", "--out", str(tmp_path)]
    assert main(["max-current", SIC, *words]) == 0
    alone = json.loads(capsys.readouterr().out)
    assert alone["topology"] == "inverter"
    assert alone["points"][0]["current_A"] > alone["points"][1]["current_A"] > 0
    assert main(["compare", SIC, "C3M0065100J", "--current", "60", *words]) == 0
    both = json.loads(capsys.readouterr().out)
    assert both["max_currents"][SIC] == alone["points"]
    assert [row["exceeds"] for row in both["devices"]] == [[], ["current"]]
    assert "C3M0065100J" in (tmp_path / "comparison.csv").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"max-current {SIC} --coolant 160", "must be below"),
        (f"max-current {SIC} --frequencies 0", "outside its range"),
        (f"max-current {SIC} --topology inverter --duty 0.3", "no meaning"),
        (f"compare {SIC} --current 10", "2 to 24"),
    ],
)
def test_bad_requests(words, message, capsys):
    assert main([*words.split(), "--vdc", "600"]) == 2
    assert message in capsys.readouterr().err
