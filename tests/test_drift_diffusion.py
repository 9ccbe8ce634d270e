"""The diode against drift-diffusion simulation. Nothing is fitted."""

import json

import numpy as np
import pytest

import pyfmu
from pyfmu.physics import diode
from pyfmu.physics.silicon import PERMITTIVITY

LIMITS = {"v_f_V": 0.04, "i_rm_A": 0.05, "q_rr_C": 0.05, "t_rr_s": 0.05, "v_rm_V": 0.10}
EMITTERS = {"anode_recombination": 7e-22, "cathode_recombination": 2e-23, "lifetime_exponent": 0, "avalanche": False}


@pytest.fixture(scope="module")
def cases(shared_data):
    return json.loads((shared_data / "tcad" / "cases.json").read_text())


def device(cases, name):
    return pyfmu.Device(name=name, diode=pyfmu.Diode(**cases["devices"][name], **EMITTERS))


def recover(cases, case, **options):
    return pyfmu.recovery(
        device(cases, case["device"]),
        current=case["forward_current_A"],
        voltage=case["reverse_voltage_V"],
        inductance=case["inductance_H"],
        damping=case["damping_ohm"],
        temp=case["temperature_K"] - 273.15,
        **options,
    )


def test_every_recovery(cases):
    assert cases["recovery"]
    for case in cases["recovery"]:
        figures = recover(cases, case).figures
        for key, limit in LIMITS.items():
            assert figures[key] == pytest.approx(case[key], rel=limit), (case["file"], key)


def test_reference_engine_agrees_on_the_snappy_recovery(cases):
    case = next(case for case in cases["recovery"] if case["file"] == "rr_D1_4.csv")
    kernel, reference = (recover(cases, case, engine=engine).figures for engine in ("kernel", "reference"))
    for key in LIMITS:
        assert kernel[key] == pytest.approx(reference[key], rel=0.005), key


@pytest.mark.parametrize("name", ["D1", "D2", "D3"])
def test_capacitance(cases, shared_data, name):
    voltage, expected = np.loadtxt(shared_data / "tcad" / f"cv_{name}.csv", delimiter=",", skiprows=1).T
    part = device(cases, name).diode
    ratio = diode.capacitance(part, voltage, 300.0) / expected
    # The model rounds off punch-through, which adds up to 6.6 % right at it.
    punched = expected < 1.15 * PERMITTIVITY * part.area / part.base_width
    assert (np.abs(ratio - 1) < np.where(punched, 0.066, 0.05)).all()


@pytest.mark.parametrize("kelvin", [300, 400])
@pytest.mark.parametrize("name", ["D1", "D2", "D3"])
def test_carrier_profile(cases, shared_data, name, kelvin):
    depth, holes, _ = np.loadtxt(shared_data / "tcad" / f"profile_{name}_{kelvin}K.csv", delimiter=",", skiprows=1).T
    part = device(cases, name)
    result = pyfmu.recovery(part, current=1e6 * part.diode.area, voltage=50, inductance=1e-6, temp=kelvin - 273.15)
    profile = result.carrier_profile("diode")
    assert profile.density[0, 1:-1] == pytest.approx(np.interp(profile.depth[0, 1:-1], depth, holes), rel=0.1)
